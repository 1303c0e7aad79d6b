package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/sys/machine"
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

func versionLine() string { return machine.CurrentBuild().String() }
