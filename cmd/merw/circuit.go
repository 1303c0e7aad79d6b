package main

import "github.com/spf13/cobra"

func circuitCommands() []*cobra.Command { return nil }
