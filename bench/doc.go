// Package bench times merw's backends, checks every timed result against a closed form, and turns the
// records into reports. It is what the commands merw bench, report, compare and publish call.
//
// [Run] measures every backend in the registry of package backends, so one that you register is timed,
// checked and reported like the built-in ones. It saves records as JSON Lines, which [Report], [Compare]
// and [Publish] read.
//
// An error matches merw.ErrRefused if the request was at fault, and no work was done.
package bench
