package cli

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"simstudy/cli/internal/export"
	"simstudy/cli/internal/progress"
	"simstudy/internal/files/atomicfile"
	"simstudy/internal/text/english"
	"simstudy/sim/runner"
	"simstudy/sim/store"
)

func (a *app) exportCommand() *cobra.Command {
	var f studyFlags
	var workers workersFlag
	var file string
	command := &cobra.Command{
		Use:   "export SPEC",
		Short: "Write every replicate's outcomes as CSV or Parquet",
		Long: `Write every replicate's outcomes as CSV or Parquet, one row for each target.

They come from the store where they were kept, and are otherwise computed again.`,
		Example: `  simstudy export power.toml > outcomes.csv
  simstudy export power.toml --file outcomes.parquet`,
		Args: arguments(1, 1),
	}
	f.add(command)
	workers.add(command)
	a.addQuiet(command)
	format := addFormat(command, "csv", "parquet")
	command.Flags().StringVarP(&file, "file", "o", "", "write to `FILE`, as Parquet if it ends in .parquet, and not to standard output")
	command.RunE = func(command *cobra.Command, args []string) error {
		open := export.NewCSV
		if format.value == "parquet" || !command.Flags().Changed("format") && strings.EqualFold(filepath.Ext(file), ".parquet") {
			if open = export.NewParquet; file == "" && progress.IsTerminal(a.stdout.to) {
				return badInputf("Parquet is not for a terminal; give --file")
			}
		}
		p, err := a.load(args[0], &f)
		if err == nil {
			err = p.fits(workers.get())
		}
		if err != nil {
			return err
		}
		return a.withStore(p, func(st *store.Store) error {
			write := func(to io.Writer) error {
				w := open(to, p.Study)
				work, err := runner.Replicates(command.Context(), p.Study, st, workers.get(), w.Write)
				if err != nil {
					return incomplete(p, st, err)
				}
				a.say("%s: read %s from the store, and computed %s again", p.Name, english.Plural(work.Reused, "outcome"), english.Count(work.Computed))
				if work.Earlier > 0 {
					a.sayEarlier(p)
				}
				return w.Close()
			}
			if file == "" {
				return write(a.stdout)
			}
			a.unsaved.Lock() // or a large temporary file would be left behind
			defer a.unsaved.Unlock()
			return atomicfile.Write(file, write)
		})
	}
	return command
}
