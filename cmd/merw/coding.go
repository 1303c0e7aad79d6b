package main

import "github.com/spf13/cobra"

func codingCommands() []*cobra.Command { return nil }
