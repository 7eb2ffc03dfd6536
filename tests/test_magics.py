"""%commands, !commands and ?names."""

import re

import nbformat
import pytest
from support import new_notebook


def test_help_names_every_magic(kernel):
    (shown,) = kernel.run("%help").of("display_data")
    for form in ("%who", "%time", "%reset", "%run FILE", "%get PACKAGE", "!command", "?name"):
        assert form in shown["data"]["text/plain"] and form in shown["data"]["text/markdown"]


@pytest.mark.parametrize("code", ["?math.Hypot", "math.Hypot?"])
def test_help_on_a_name(kernel, code):
    (page,) = kernel.run(code).reply["payload"]
    assert "func math.Hypot(p float64, q float64) float64" in page["data"]["text/plain"]


def test_who_and_reset(kernel):
    kernel.run("%reset\nrate := 0.05\nfunc twice(x int) int { return 2 * x }")
    assert re.search(r"var +rate +float64 +0.05 *\nfunc +twice", kernel.run("%who").stdout)
    assert kernel.run("%reset\n%who").stdout == "Nothing is declared.\n"
    assert "rate" in kernel.run("rate").error


@pytest.mark.parametrize("code", ["exit", "quit()"])
def test_exit_asks_the_console_to_end(kernel, code):
    reply = kernel.run(code).reply
    assert reply["status"] == "ok"
    assert reply["payload"] == [{"source": "ask_exit", "keepkernel": False}]


def test_reset_stops_goroutines(kernel):
    kernel.run('go func() { for { time.Sleep(10 * time.Millisecond); fmt.Print(".") } }()')
    assert "." in kernel.run("time.Sleep(500 * time.Millisecond)").stdout
    kernel.run("%reset\ntime.Sleep(100 * time.Millisecond)")
    assert kernel.run("time.Sleep(100 * time.Millisecond)").stdout == ""


def test_time(kernel):
    result = kernel.run("sum := 0\n%time for i := range 4 {\n\tsum += i\n}\nsum")
    assert result.value == "6"
    assert re.fullmatch(r"Wall time: \S+s, CPU time: \S+s\n", result.stdout)
    assert re.fullmatch(
        r"ab\nWall time.*\n",
        kernel.run('%time\n!printf a\nprintln := "b"\nfmt.Println(println)').stdout,
    )


def test_time_says_what_missed_the_fast_path(kernel):
    kernel.run(
        "func at(p *int) int {\n\treturn *(*int)(unsafe.Pointer(uintptr(unsafe.Pointer(p))))\n}"
    )
    kernel.run("func twice(p *int) int { return 2 * at(p) }\nn := 21")
    result = kernel.run("%time twice(&n) + twice(&n)")
    assert result.value == "84"
    assert re.fullmatch(
        r"Wall time.*\nIn\[\d+\]:2:\d+: at missed the fast path: .* from a uintptr.*\n",
        result.stdout,
    )
    assert re.fullmatch(r"Wall time.*\n", kernel.run("%time n++").stdout)


def test_shell(kernel):
    result = kernel.run('fmt.Print("a")\n!printf "b\'s"; printf c >&2\nfmt.Print("d")')
    assert (result.stdout, result.stderr) == ("ab'sd", "c")
    assert "exit status 3" in kernel.run("!exit 3").error
    assert kernel.run("!cat").reply["status"] == "ok"


def test_go_that_looks_like_a_magic(kernel):
    kernel.run("done := false")
    assert kernel.run("!done").value == "true"
    assert kernel.run("fmt.Print(`\n!ls\n%who\n`)").stdout == "\n!ls\n%who\n"


def test_errors_keep_their_line(kernel):
    assert re.search(r"\]:3:7", kernel.run("!echo\n\n%time nonesuch()").error)
    result = kernel.run('fmt.Print("ran")\n%matplotlib inline')
    assert result.stdout == "" and re.search(r"\]:2: there is no %matplotlib.*%who", result.error)


def test_run(kernel):
    files = {
        "a b.go": "// %%\nfromScript := 20\n// %%\n%run book.ipynb\n",
        "main.go": 'package main\n\nimport "fmt"\n\nfunc main() { fmt.Print("program") }\n',
        "loop.go": "%run loop.go\n",
    }
    for name, text in files.items():
        (kernel.cwd / name).write_text(text)
    nbformat.write(new_notebook("fromBook := fromScript + 2"), kernel.cwd / "book.ipynb")
    assert kernel.run('%run "a b.go"\nfromScript + fromBook').value == "42"
    assert kernel.run("%run main.go").stdout == "program"
    assert "loop.go runs itself" in kernel.run("%run loop.go").error
    assert "nonesuch.go" in kernel.run("%run nonesuch.go").error
