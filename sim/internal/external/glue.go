package external

import (
	"embed"
	"strings"
)

// The glue is the code that an interpreter runs to serve a user's script. Its
// parts are joined into one program, so each sees the names of the others. In R
// that program sees only base R, so nothing that the script defines or attaches
// can disturb it.
//
//go:embed glue/r/*.R glue/python/*.py
var glueFiles embed.FS

var (
	glueR      = joinGlue("glue/r/", ".R", "line", "seed", "watch", "data", "results", "tests", "fits", "serve")
	gluePython = joinGlue("glue/python/", ".py", "line", "seed", "watch", "data", "results", "fits", "serve")
	// startupR watches what a project's .Rprofile reads. R runs the file that R_TESTS names before any profile.
	startupR = "local({\n" + joinGlue("glue/r/", ".R", "watch") + "watch_profile()\n}, new.env(parent = baseenv()))\n"
)

// joinGlue returns the named parts end to end. The last one starts the work.
func joinGlue(folder, extension string, parts ...string) string {
	var glue strings.Builder
	for _, part := range parts {
		text, err := glueFiles.ReadFile(folder + part + extension)
		if err != nil {
			panic(err) // the files are part of the program
		}
		glue.Write(text)
	}
	return glue.String()
}
