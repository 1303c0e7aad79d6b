package main

import "github.com/spf13/cobra"

func probCommands() []*cobra.Command { return nil }
