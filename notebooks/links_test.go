package notebooks_test

import (
	"net/url"
	"os"
	"path/filepath"
	"testing"
)

func TestLinksOfTheManual(t *testing.T) {
	var count int
	for _, path := range append(manual(), must(filepath.Glob("../docs/reference/*.md"))...) {
		for _, link := range readPage(path).links {
			address := must(url.Parse(link))
			if address.IsAbs() {
				continue
			}
			count++
			target := path
			if address.Path != "" {
				target = filepath.Join(filepath.Dir(path), address.Path)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", path, link)
			} else if address.Fragment != "" && !readPage(target).anchors[address.Fragment] {
				t.Errorf("%s links to %s, but there is no such heading", path, link)
			}
		}
	}
	if count < 100 {
		t.Errorf("only %d links were found", count)
	}
}
