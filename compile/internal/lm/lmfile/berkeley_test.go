package lmfile

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"

	"cairn/index/text"
)

func berkeleyFixtures() []string {
	return []string{"testdata/gaps.hash.bin", "testdata/gaps.compressed.bin", "testdata/gaps.context.bin"}
}

func contentOf(t testing.TB, path string) string {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) && strings.HasPrefix(path, shared) {
		t.Skipf("the reference models are not here: %v", err)
	}
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func checkSameModel(t *testing.T, arpa string, binaries ...string) {
	for _, s := range []setup{usual(), {memory: 1 << 14, cache: 1 << 20, threads: 1, maxOrder: 3}} {
		want, err := s.convert(contentOf(t, arpa))
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range binaries {
			if got, err := s.convert(contentOf(t, path)); err != nil || !bytes.Equal(got.file, want.file) {
				t.Errorf("%s under %+v is not stored as its ARPA file is; %v", path, s, err)
			}
		}
	}
}

func TestBerkeleyLMBinariesEqualTheirARPAFile(t *testing.T) {
	checkSameModel(t, "testdata/gaps.arpa", berkeleyFixtures()...)
}

func TestLargerBerkeleyLMBinariesEqualTheirARPAFile(t *testing.T) {
	checkSameModel(t, shared+"small.arpa.gz", shared+"../berkeleylm/small.hash.bin", shared+"../berkeleylm/small.compressed.bin")
}

func TestADamagedBerkeleyLMBinaryGetsAnErrorOrAModel(t *testing.T) {
	for _, path := range berkeleyFixtures() {
		content := contentOf(t, path)
		for at := len("java"); at < len(content); at += 7 {
			if _, err := scorer(content[:at]); err == nil || !strings.Contains(err.Error(), "lm: the BerkeleyLM binary is truncated") {
				t.Fatalf("%s, cut at %d: got %v", path, at, err)
			}
			_, err := scorer(content[:at] + string([]byte{^content[at]}) + content[at+1:])
			if err != nil && !errors.As(err, new(*text.Error)) {
				t.Fatalf("%s, changed at %d: the error has no place: %v", path, at, err)
			}
		}
	}
}

func TestOtherJavaObjectsAreRefusedByName(t *testing.T) {
	content := contentOf(t, berkeleyFixtures()[0])
	other := strings.Replace(content, "nlp.lm.ArrayEncodedProbBackoffLm", "nlp.lm.any.other.StupidBackoffLm", 1)
	if _, err := scorer(other); err == nil || !strings.Contains(err.Error(), "StupidBackoffLm, which is not supported") {
		t.Errorf("got %v", err)
	}
}

func FuzzBerkeleyLM(f *testing.F) {
	for _, path := range berkeleyFixtures() {
		f.Add(contentOf(f, path))
	}
	f.Fuzz(checkAnyContent)
}
