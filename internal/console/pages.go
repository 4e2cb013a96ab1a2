package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"sync"
	"time"
)

//go:embed web
var web embed.FS

// edition names the content of the scripts and styles. It is part of their addresses, so a browser may keep them for good.
var edition = sync.OnceValue(func() string {
	sum := sha256.New()
	files, _ := web.ReadDir("web") // what is embedded can be read
	for _, f := range files {
		content, _ := web.ReadFile("web/" + f.Name())
		fmt.Fprintf(sum, "%s %d\n%s", f.Name(), len(content), content)
	}
	return fmt.Sprintf("%.8x", sum.Sum(nil))
})

func handlePages(mux *http.ServeMux) {
	for _, page := range []string{"/{$}", "/calls", "/calls/{id}", "/rules", "/rules/{name}", "/subscribers", "/subscribers/{number}", "/steering", "/steering/{name}", "/audit", "/search", "/lab"} {
		mux.HandleFunc("GET "+page, servePage)
	}
	files, _ := fs.Sub(web, "web") // the directory is embedded
	mux.Handle("GET /static/", http.StripPrefix("/static", http.FileServerFS(files)))
	mux.HandleFunc("GET /static/{edition}/{file}", func(w http.ResponseWriter, r *http.Request) {
		if r.PathValue("edition") == edition() { // during an upgrade, a load balancer may bring another node's
			w.Header().Set("Cache-Control", "max-age=31536000, immutable")
		}
		http.ServeFileFS(w, r, files, r.PathValue("file"))
	})
}

// servePage gives every page the same document, in which main.js picks what to show.
func servePage(w http.ResponseWriter, r *http.Request) {
	page, _ := web.ReadFile("web/index.html") // it is embedded
	page = bytes.ReplaceAll(page, []byte(`"/static/`), []byte(`"/static/`+edition()+"/"))
	http.ServeContent(w, r, "index.html", time.Time{}, bytes.NewReader(page))
}
