package main

import "testing"

func TestAPageComesBackWithItsOwnLineEnds(t *testing.T) {
	workspace(t)
	const page = "<html>\r\n<p>Der Hund\r\nschläft.</p>\r\n</html>\r\n\r\nDie <b>Katze</b>"
	if got := ok(t, page, "decode", "--html", "model"); got != "<html>\r\n<p>The dog sleeps.</p>\r\n</html>\r\n\r\nThe <b>cat</b>" {
		t.Errorf("got %q", got)
	}
}

func TestBLEUOfOrdinaryTextInOtherScripts(t *testing.T) {
	t.Chdir(t.TempDir())
	for translation, reference := range map[string]string{"我有3只狗。\n": "我有 3 只狗。\n", "Ο ΣΚΥΛΟΣ ΜΑΣ ΤΡΩΕΙ İ\n": "ο σκυλος μας τρωει i\u0307\n"} {
		write(t, "reference", reference)
		contains(t, ok(t, translation, "bleu", "--raw", "--lowercase", "reference"), "BLEU = 100.00")
	}
}
