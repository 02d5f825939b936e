package textfile

import "testing"

func TestCanonical(t *testing.T) {
	for saved, want := range map[string]string{
		"y\n1\n":                           "y\n1\n",
		"y\r\n1\r\n":                       "y\n1\n",
		"\ufeffy\r1\r":                     "y\n1\n",
		"\xff\xfey\x00\r\x00\n\x00":        "y\n",
		"caf\xe9\r\n":                      "caf\xe9\n",
		"PK\x03\x04\x00\r\n":               "PK\x03\x04\x00\r\n",
		"\xff\xfe\x00\xd8\r\x00 no UTF-16": "\xff\xfe\x00\xd8\r\x00 no UTF-16",
	} {
		if got := string(Canonical([]byte(saved))); got != want {
			t.Errorf("%q: got %q, want %q", saved, got, want)
		}
	}
}
