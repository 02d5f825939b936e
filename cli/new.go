package cli

import (
	_ "embed"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/slurm"
)

//go:embed starter.toml
var starter []byte

func (a *app) newCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "new NAME",
		Short:   "Write a commented spec to start from",
		Example: "  simstudy new power     writes power.toml",
		Args:    arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			path := strings.TrimSuffix(args[0], ".toml") + ".toml"
			if _, err := a.loadWith(path, path, new(studyFlags), func(string) ([]byte, error) { return starter, nil }); err != nil {
				return err
			}
			if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
				return err
			}
			file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if errors.Is(err, fs.ErrExist) {
				return badInputf("%s exists already; choose another name", path)
			}
			if err != nil {
				return err
			}
			_, err = file.Write(starter)
			if err = errors.Join(err, file.Close()); err != nil {
				return errors.Join(err, os.Remove(path))
			}
			a.say("Wrote %s. Next: %s", path, slurm.Command("simstudy", "run", path))
			return nil
		},
	}
}
