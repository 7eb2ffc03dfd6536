package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tracerlab/tracerlab/internal/echarts"
	"github.com/tracerlab/tracerlab/kernel"
)

func init() {
	var prefix string
	cmd := &cobra.Command{
		Use:   "install",
		Short: "Register the kernel with Jupyter",
		Long: `Register this executable with Jupyter as the kernel "tracerlab". Run it again
after moving the executable.

Where npm is on PATH, it also puts ECharts in your cache, so that live figures
work offline.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := echarts.Install(cmd.Context()); err != nil {
				cmd.PrintErrln("Note:", err) // the kernel works without it
			}
			dir, err := kernel.Install(prefix)
			if err != nil {
				return err
			}
			fmt.Println("Registered the kernel in", dir)
			return nil
		},
	}
	cmd.Flags().StringVar(&prefix, "prefix", "", "register below `DIR`/share/jupyter, as for a Python environment, and not for this user")
	root.AddCommand(cmd)
}
