package nodes_test

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"flag"
	"fmt"
	"hash/crc32"
	"hash/fnv"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

var update = flag.Bool("update", false, "record the results of new nodes, and of kinds whose version was raised")

// fingerprint sums a node's results field by field, so that it can be
// compared within the rounding that differs between processors.
type fingerprint struct {
	Versions string
	// Sums holds a sum with scrambled weights, and the sum of sizes.
	Sums map[string][2]float64
	next int
}

func (f *fingerprint) number(path string, value float64) {
	if f.next++; value != 0 && !math.IsNaN(value) && !math.IsInf(value, 0) {
		sums := f.Sums[path]
		f.Sums[path] = [2]float64{sums[0] + value*math.Sin(float64(f.next)), sums[1] + math.Abs(value)}
	}
}

func (f *fingerprint) add(path string, v reflect.Value) {
	switch kind := v.Kind(); {
	case v.CanFloat():
		f.number(path, v.Float())
	case v.CanInt():
		f.number(path, float64(v.Int()))
	case v.CanUint():
		f.number(path, float64(v.Uint()))
	case !v.IsValid() || v.IsZero():
	case kind == reflect.Pointer || kind == reflect.Interface:
		f.add(path, v.Elem())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			// Descriptions and bookkeeping are the same for most nodes.
			if name := v.Type().Field(i).Name; name == "SVG" {
				f.addSVG(strings.TrimPrefix(path+".SVG", "."), v.Field(i).String())
			} else if !v.Field(i).IsZero() && name != "Lineage" && name != "Recording" {
				f.add(strings.TrimPrefix(path+"."+name, "."), v.Field(i))
			}
		}
	case kind == reflect.Slice || kind == reflect.Array:
		for i := range v.Len() {
			f.add(path, v.Index(i))
		}
	case kind == reflect.Map:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
		for _, key := range keys {
			f.add(path, v.MapIndex(key))
		}
	default:
		hash := fnv.New32()
		_, _ = fmt.Fprint(hash, v)
		f.number("text", float64(hash.Sum32()%1000))
	}
}

var (
	svgImage  = regexp.MustCompile(`base64,([^"]*)`)
	svgColour = regexp.MustCompile(`#[0-9a-f]{6}`)
	svgNumber = regexp.MustCompile(`-?\d+\.\d+`)
)

// addSVG sums pixels, colours and coordinates, whose last digit may differ
// between processors. The words and elements that are left must be the same.
func (f *fingerprint) addSVG(path, svg string) {
	svg = svgImage.ReplaceAllStringFunc(svg, func(text string) string {
		pixels, err := png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(strings.TrimPrefix(text, "base64,"))))
		if err != nil {
			return text
		}
		for at, size := 0, pixels.Bounds().Size(); at < size.X*size.Y; at++ {
			f.addColour(path+".pixels", pixels.At(at%size.X, at/size.X))
		}
		return ""
	})
	svg = svgColour.ReplaceAllStringFunc(svg, func(text string) string {
		levels, _ := hex.DecodeString(text[1:]) // the pattern has matched
		f.addColour(path+".colours", color.RGBA{levels[0], levels[1], levels[2], 255})
		return ""
	})
	svg = svgNumber.ReplaceAllStringFunc(svg, func(text string) string {
		value, _ := strconv.ParseFloat(text, 64) // likewise
		f.number(path+".coordinates", value)
		return ""
	})
	f.number(path+".words", float64(crc32.ChecksumIEEE([]byte(svg))))
}

func (f *fingerprint) addColour(path string, c color.Color) {
	r, g, b, _ := c.RGBA()
	for _, level := range []uint32{r, g, b} {
		f.number(path, float64(level>>8))
	}
}

func fingerprintOf(run *nodetest.Run, node *engine.Node) *fingerprint {
	var versions []string
	for _, each := range append(node.Ancestors(), node) {
		versions = append(versions, fmt.Sprint(each.Kind.Name, each.Kind.Version))
	}
	f := &fingerprint{Versions: strings.Join(slices.Compact(slices.Sorted(slices.Values(versions))), " "), Sums: map[string][2]float64{}}
	for port := range node.Kind.Ports {
		for _, member := range nodetest.Values[any](run, engine.Source{Node: node, Port: port}.String()) {
			f.add(node.Kind.Ports[port].Name, reflect.ValueOf(member.Value))
		}
	}
	return f
}

func (f *fingerprint) differs(recorded *fingerprint, mainPort string) string {
	for path, want := range recorded.Sums {
		// A lone result has no name until its kind gains a second port.
		if got := cmp.Or(f.Sums[path], f.Sums[mainPort+"."+path]); math.Abs(got[0]-want[0])+math.Abs(got[1]-want[1]) > 1e-4*want[1] {
			return path
		}
	}
	return ""
}

// Cached results outlive releases, so a kind must not change them silently.
func TestResultsChangeOnlyWithTheKindsVersion(t *testing.T) {
	workflows, _ := filepath.Glob("testdata/versions/*.hcl")
	covered := map[string]bool{"download": true, "exec": true} // their results are not theirs to change
	for _, path := range workflows {
		text, _ := os.ReadFile(path)
		for _, kind := range nodes.Catalogue() {
			covered[kind.Name] = covered[kind.Name] || strings.Contains("\n"+string(text), "\n"+kind.Name+` "`)
		}
		t.Run(filepath.Base(path), func(t *testing.T) { checkVersions(t, path) })
	}
	for _, kind := range nodes.Catalogue() {
		if !covered[kind.Name] {
			t.Errorf("no workflow in testdata/versions uses %s", kind.Name)
		}
	}
}

func checkVersions(t *testing.T, path string) {
	golden, recorded := strings.TrimSuffix(path, ".hcl")+".json", map[string]*fingerprint{}
	if text, err := os.ReadFile(golden); err == nil && json.Unmarshal(text, &recorded) != nil {
		t.Fatalf("%s is not JSON", golden)
	}
	run := nodetest.Must(t, nodetest.Setup{Path: path})
	var lines []string
	for _, node := range run.Nodes() {
		now, before := fingerprintOf(run, node), recorded[node.Name]
		if before != nil && before.Versions == now.Versions {
			if field := now.differs(before, node.Kind.Ports[0].Name); field != "" {
				t.Errorf("%s of %s has changed; raise the Version of the kind that changed it", field, node.Name)
			}
			now = before
		} else if !*update {
			t.Errorf("%s is not recorded at these versions; run go test ./nodes -update", node.Name)
		}
		for field, sums := range now.Sums {
			_, _ = fmt.Sscanf(fmt.Sprintf("%.7g %.7g", sums[0], sums[1]), "%g %g", &sums[0], &sums[1])
			now.Sums[field] = sums
		}
		line, _ := json.Marshal(now)
		lines = append(lines, fmt.Sprintf("%q: %s", node.Name, line))
	}
	if *update {
		if err := os.WriteFile(golden, []byte("{\n"+strings.Join(lines, ",\n")+"\n}\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}
