package kernels

//go:generate go run -C internal/generate ./amd64 -pkg kernels -out ../../kernels_amd64.s -stubs ../../stubs_amd64.go -tables ../../tables_amd64.go
//go:generate go run -C internal/generate ./arm64 -out ../../kernels_arm64.s -tables ../../tables_arm64.go
