package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/bench/internal/record"
)

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version and how this binary was built",
		Example: "  merw version",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), versionLine())
			return err
		},
	}
}

func versionLine() string {
	build := record.CurrentBuild()
	line := fmt.Sprintf("merw %s, %s %s/%s", build.Version, build.Go, runtime.GOOS, runtime.GOARCH)
	if build.Tags != "" {
		line += ", with " + build.Tags
	}
	return line
}
