package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
)

// table is a Markdown table. The columns headed "target" and "met" are printed, but left out of the docs.
type table struct {
	name string
	rows [][]string // the first has the headings
}

// newTable takes headings that are separated by bars, as add takes cells.
func newTable(name, headings string) *table {
	t := &table{name: name}
	t.add("%s", headings)
	return t
}

func (t *table) add(format string, args ...any) {
	cells := strings.Split(fmt.Sprintf(format, args...), "|")
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	t.rows = append(t.rows, cells)
}

// markdown leaves out the columns with the given headings.
func (t *table) markdown(without ...string) string {
	var lines []string
	for n, row := range t.rows {
		var cells []string
		for i, cell := range row {
			if !slices.Contains(without, t.rows[0][i]) {
				cells = append(cells, cell)
			}
		}
		lines = append(lines, "| "+strings.Join(cells, " | ")+" |")
		if n == 0 {
			lines = append(lines, "|"+strings.Repeat("---|", len(cells)))
		}
	}
	return strings.Join(lines, "\n")
}

func verdict(met bool) string {
	if met {
		return "yes"
	}
	return "**no**"
}

// print prints a table with its targets, and puts it into the docs without them.
func (b *bench) print(t *table) {
	yardstick := fmt.Sprintf("\n\nY = %.2f s in this run.", b.y)
	fmt.Printf("\n### %s\n\n%s\n", t.name, t.markdown()+yardstick)
	b.document(t.name, t.markdown("target", "met")+yardstick)
}

// document puts some text between its markers, if the run was asked to. The markers may be in a page
// of the docs, or in the README beside their directory.
func (b *bench) document(name, text string) {
	if b.docs == "" {
		return
	}
	pages, err := filepath.Glob(filepath.Join(b.docs, "*.md"))
	check(err)
	readme, err := filepath.Glob(filepath.Join(b.docs, "..", "README.md"))
	check(err)
	open, end := "<!-- bench:"+name+" -->\n", "<!-- /bench -->"
	block := regexp.MustCompile("(?s)" + open + ".*?" + end)
	for _, page := range append(pages, readme...) {
		data, err := os.ReadFile(page)
		check(err)
		if block.Match(data) {
			check(os.WriteFile(page, block.ReplaceAllLiteral(data, []byte(open+text+"\n"+end)), 0o644))
		}
	}
}

// figure is a plot of named series.
type figure struct {
	name, title, x, y string
	logX, logY        bool
	order             []string
	series            map[string]plotter.XYs
}

func (f *figure) add(series string, x, y float64) {
	if f.series == nil {
		f.series = map[string]plotter.XYs{}
	}
	if f.series[series] == nil {
		f.order = append(f.order, series)
	}
	f.series[series] = append(f.series[series], plotter.XY{X: x, Y: y})
}

func (b *bench) save(f *figure) {
	p := plot.New()
	p.Title.Text = f.title
	p.X.Label.Text = f.x
	p.Y.Label.Text = f.y
	p.Legend.Top = true
	p.Add(plotter.NewGrid())
	for i, name := range f.order {
		line, points, err := plotter.NewLinePoints(f.series[name])
		check(err)
		line.Color = plotutil.DarkColors[i%len(plotutil.DarkColors)]
		points.Color = line.Color
		points.Shape = plotutil.Shape(i)
		p.Add(line, points)
		p.Legend.Add(name, line, points)
	}
	for axis, log := range map[*plot.Axis]bool{&p.X: f.logX, &p.Y: f.logY} {
		if log {
			axis.Scale = plot.LogScale{}
			axis.Tick.Marker = plot.LogTicks{Prec: -1}
		}
	}
	// The legend gets an empty strip on the right.
	if f.logX {
		p.X.Max *= max(2, math.Pow(p.X.Max/p.X.Min, 0.55))
	} else {
		p.X.Max += 0.55 * (p.X.Max - p.X.Min)
	}
	dir := b.work
	if b.docs != "" {
		dir = filepath.Join(b.docs, "img")
	}
	check(os.MkdirAll(dir, 0o755))
	picture, err := p.WriterTo(20*vg.Centimeter, 10*vg.Centimeter, "svg")
	check(err)
	var svg strings.Builder
	_, err = picture.WriteTo(&svg)
	check(err)
	// The layout assumes these widths, and few viewers have the first font.
	portable := strings.ReplaceAll(svg.String(), "font-family:Liberation Serif", "font-family:Liberation Serif,Times New Roman,Times,serif")
	check(os.WriteFile(filepath.Join(dir, f.name+".svg"), []byte(portable), 0o644))
	fmt.Printf("\nplot: %s\n", filepath.Join(dir, f.name+".svg"))
}
