// Command simstudy runs Monte Carlo simulation studies declared in TOML.
package main

import "simstudy/cli"

func main() { cli.Main(cli.Builtin()) }
