package machine

import (
	"fmt"
	"os"
	"testing"
	"testing/fstest"
)

func TestARMMachinesHaveNamesOfTheirOwn(t *testing.T) {
	cores := func(implementer int, parts ...int) (text string) {
		for i, part := range parts {
			text += fmt.Sprintf("processor\t: %d\nBogoMIPS\t: 2000.00\nFeatures\t: fp asimd\nCPU implementer\t: %#x\n"+
				"CPU architecture: 8\nCPU variant\t: 0x0\nCPU part\t: %#x\nCPU revision\t: 1\n\n", i, implementer, part)
		}
		return text
	}
	const vendor, product, board = "sys/class/dmi/id/sys_vendor", "sys/class/dmi/id/product_name", "sys/firmware/devicetree/base/model"
	for want, files := range map[string]map[string]string{
		"ARM Neoverse-V2 (Amazon EC2 c8g.xlarge)":  {"proc/cpuinfo": cores(0x41, 0xd4f, 0xd4f), vendor: "Amazon EC2\n", product: "c8g.xlarge\n"},
		"ARM Neoverse-V2 (NVIDIA GH200)":           {"proc/cpuinfo": cores(0x41, 0xd4f, 0xd4f), vendor: "NVIDIA\n", product: "NVIDIA GH200\n"},
		"ARM Cortex-A55 + ARM Cortex-A76 (Rock 5)": {"proc/cpuinfo": cores(0x41, 0xd05, 0xd05, 0xd0b), board: "Rock 5\x00"},
		"ARM 0xfff":    {"proc/cpuinfo": cores(0x41, 0xfff)},
		"Ampere 0xac3": {"proc/cpuinfo": cores(0xc0, 0xac3)},
		"":             nil,
	} {
		tree, root := fstest.MapFS{}, t.TempDir()
		for path, content := range files {
			tree[path] = &fstest.MapFile{Data: []byte(content)}
		}
		if err := os.CopyFS(root, tree); err != nil {
			t.Fatal(err)
		}
		if got := processorFromSystem(root); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
