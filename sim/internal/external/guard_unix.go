//go:build unix

package external

import (
	"fmt"
	"os/exec"
	"syscall"
)

// watch is told a process group, and kills it when its own input closes. The
// kernel closes that however this process ends, SIGKILL included.
const watch = `trap '' HUP INT TERM; read group && { read end; kill -s KILL -- "-$group"; }; rm -rf -- "$1"`

// startGuarded starts cmd out of reach of the terminal's Ctrl-C. The command
// and all that it starts are killed by killAll, or when this process dies, and
// the folder scratch is then removed.
func startGuarded(cmd *exec.Cmd, scratch string) (killAll func(), err error) {
	guard := exec.Command("/bin/sh", "-c", watch, "simstudy-guard", scratch)
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	line, err := guard.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := guard.Start(); err != nil {
		return nil, err
	}
	killAll = func() {
		_ = line.Close() // closing a pipe loses nothing
		_ = guard.Wait() // the group may have been gone
	}
	if err := cmd.Start(); err != nil {
		killAll()
		return nil, err
	}
	fmt.Fprintln(line, cmd.Process.Pid)
	return killAll, nil
}
