package main

import "github.com/spf13/cobra"

func newPublishCommand() *cobra.Command { return &cobra.Command{Use: "publish"} }
