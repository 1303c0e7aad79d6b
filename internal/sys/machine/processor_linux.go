package machine

import (
	"cmp"
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/shirou/gopsutil/v4/common"
	"github.com/shirou/gopsutil/v4/cpu"
)

// processorFromSystem names a processor that has no brand string, from the files under root. That gives only
// the design of its cores, which a Graviton 4 shares with a Grace, so the model of the computer follows.
func processorFromSystem(root string) string {
	folders := common.EnvMap{common.HostProcEnvKey: filepath.Join(root, "proc"), common.HostSysEnvKey: filepath.Join(root, "sys")}
	cores, _ := cpu.InfoWithContext(context.WithValue(context.Background(), common.EnvKey, folders))
	var designs []string
	for _, core := range cores {
		if core.ModelName == "" || core.ModelName == "Undefined" {
			core.ModelName = core.Model // its part number
		}
		if design := strings.TrimSpace(core.VendorID + " " + core.ModelName); design != "" && !slices.Contains(designs, design) {
			designs = append(designs, design)
		}
	}
	name := strings.Join(designs, " + ")
	if computer := computerModel(os.DirFS(root)); name != "" && computer != "" {
		name += " (" + computer + ")"
	}
	return name
}

// computerModel is from a server's firmware, or else from a board's device tree.
func computerModel(root fs.FS) string {
	text := func(name string) string { return strings.Trim(strings.Join(readWords(root, name), " "), "\x00") }
	vendor, product := text("sys/class/dmi/id/sys_vendor"), text("sys/class/dmi/id/product_name")
	if !strings.HasPrefix(product, vendor) {
		product = strings.TrimSpace(vendor + " " + product)
	}
	return cmp.Or(product, text("sys/firmware/devicetree/base/model"))
}
