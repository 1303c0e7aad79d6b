package chart

import "image/color"

// RGB is the colour 0xRRGGBB.
func RGB(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

// Palette has Okabe and Ito's colours, which stay apart under colour blindness, with a dark violet for the faint yellow.
var Palette = []Style{
	{Color: RGB(0x0072b2), Marker: Circle},
	{Color: RGB(0xe69f00), Marker: Square},
	{Color: RGB(0x009e73), Marker: Triangle},
	{Color: RGB(0xd55e00), Marker: Diamond},
	{Color: RGB(0xcc79a7), Marker: Wedge},
	{Color: RGB(0x000000), Marker: Diamond},
	{Color: RGB(0x56b4e9), Marker: Square},
	{Color: RGB(0x5b2a86), Marker: Circle},
}

// NthStyle adds dashes when the Palette is used up.
func NthStyle(n int) Style {
	style := Palette[n%len(Palette)]
	style.Dash = n / len(Palette)
	return style
}
