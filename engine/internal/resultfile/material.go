package resultfile

// points is the format of package material's results, which docs/formats.md describes.
var points = format{"tracerlab-material", 1, "material.LoadSweep"}

// MarshalPoints returns the file that holds the points.
func MarshalPoints(records []Point) ([]byte, error) { return marshal(points, records) }

// UnmarshalPoints returns the points of a file.
func UnmarshalPoints(data []byte) ([]Point, error) {
	records, _, err := unmarshal[Point](points, data)
	return records, err
}

// A Point is a crystal's result at one temperature. It holds the estimates themselves, and no sums.
type Point struct {
	Temperature, Filling float64

	Diffusion, Conductivity, ChargeDiffusion, HavenRatio Quantity
	JumpCorrelation, CorrelationFactor, Acceptance       Quantity
	DiffusionTensor, ConductivityTensor                  [3][3]Quantity
	Occupancy                                            map[string]Quantity

	Note     string
	Warnings []string

	Model   Material
	Options Options
}

// A Quantity is an estimate. A number that is not finite is null.
type Quantity struct {
	Value, Err *float64
	Doubt      string `json:",omitempty"`
}

// A Material is a crystal and the model of its ions.
type Material struct {
	Name, Species string
	Cell          [3][3]float64
	Sites         []Site

	Filling, Charge, Frequency float64
	Hops                       []Hop
	SiteEnergies               map[string]float64
	Pairs                      []Pair // in eV
	HasRule, Exact             bool
}

// A Site is one of a crystal's cell, in fractional coordinates.
type Site struct {
	Label     string
	At        [3]float64
	Occupancy float64
}

// A Hop is a kind of jump. Its Barrier is null if it is infinite.
type Hop struct {
	Within    float64
	Between   [2]string
	Barrier   *float64
	Frequency float64
}
