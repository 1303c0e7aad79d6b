// Command merw solves lattice models on a strip by their transfer matrix, and benchmarks the ways
// of doing so.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Exit statuses.
const (
	failed  = 1
	refused = 2
)

func main() {
	os.Exit(execute())
}

// execute runs the command line, reports any error, and returns the exit status.
func execute() int {
	for _, backend := range backends.All() {
		if join := backend.Traits().Join; join != nil {
			defer join()()
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	started := false
	root := newRootCommand()
	for _, command := range root.Commands() {
		if run := command.RunE; run != nil {
			command.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				return run(cmd, args)
			}
		}
	}
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	message, status := strings.Join(strings.Fields(err.Error()), " "), failed
	switch {
	case !started && !errors.Is(err, refusal.Err): // cobra found fault with the command line
		message, status = fmt.Sprintf("%s; see %s --help", strings.TrimSuffix(message, "."), command.CommandPath()), refused
	case errors.Is(err, refusal.Err):
		status = refused
	case errors.Is(err, context.Canceled):
		message = strings.Replace(message, context.Canceled.Error(), "interrupted", 1)
	}
	fmt.Fprintln(os.Stderr, "merw:", message)
	return status
}

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "merw",
		Short: "Transfer-matrix solver and benchmark for Ising-like lattice models",
		Long: `merw solves Ising-like models on a strip by their transfer matrix, without storing it,
and compares the backends that do the arithmetic.

Exit status: 0 success, 1 the run failed, 2 the request was refused.`,
		Version:       versionLine(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetVersionTemplate("{{.Version}}\n")
	addGroup := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, command := range commands {
			command.GroupID = title
			root.AddCommand(command)
			root.Example += firstExample(command)
		}
	}
	addGroup("Measure and solve", newBenchCommand(), newSolveCommand())
	addGroup("Beyond one strip", newExtrapolateCommand(), newCriticalCommand(), newChainCommand())
	addGroup("Use a scanning model", newSampleCommand(), newRateCommand(), newCompressCommand(), newDecompressCommand(),
		newEmbedCommand(), newExtractCommand(), newProbCommand())
	addGroup("Layers that differ", newCircuitCommand(), newSATCommand())
	addGroup("Results", newReportCommand(), newCompareCommand(), newPublishCommand())
	addGroup("This machine", newBackendsCommand(), newVerifyCommand(), newVersionCommand())
	root.Example = strings.TrimSuffix(root.Example, "\n")
	return root
}

// firstExample is the first line of a command's examples that runs the command itself.
func firstExample(command *cobra.Command) string {
	for line := range strings.Lines(command.Example + "\n") {
		if strings.HasPrefix(line, "  "+command.CommandPath()) {
			return line
		}
	}
	return ""
}

func warner(cmd *cobra.Command) func(string) { return console.Warner(cmd.ErrOrStderr()) }
