package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/observed"
	"simstudy/internal/simulate/replicate"
	"simstudy/sim"
)

func (a *app) sampleCommand() *cobra.Command {
	var f studyFlags
	var which replicateFlags
	command := &cobra.Command{
		Use:     "sample SPEC --scenario I --replicate J",
		Short:   "Write one simulated data set as CSV",
		Example: "  simstudy sample power.toml --scenario 3 --replicate 172 > one.csv",
		Args:    arguments(1, 1),
	}
	f.add(command)
	which.add(command)
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		p, err := a.load(args[0], &f)
		if err != nil {
			return err
		}
		scenario, err := p.pick(&which)
		if err != nil {
			return err
		}
		w := sim.NewWorker(command.Context())
		defer func() { err = errors.Join(err, w.Close()) }()
		drawer, err := replicate.NewDrawer(scenario, p.Engine, w)
		if err != nil {
			return err
		}
		var d sim.Dataset
		if err := drawer.Draw(which.replicate.n-1, &d); err != nil {
			return fmt.Errorf("drawing the data: %w", err)
		}
		return observed.Write(a.stdout, &d)
	}
	return command
}
