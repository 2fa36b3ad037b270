package nodes_test

// probe says how the invariants are tried on a kind, by the node KIND.it.
type probe struct {
	// arguments are written as for declare. "$signal" is the recording below reject,
	// or as it is where annotations alone are tried.
	arguments string
	// shown is the result to compare, if not the node's main one.
	shown string
	// predicts is true if the result must not depend on the scale of a type of sensor.
	predicts bool
	// signless is true if each component's sign is arbitrary.
	signless bool
	// anyOrder says why the order of the channels matters, if it does.
	anyOrder string
	// runsThrough is true of a step that passes annotated stretches, as MNE's does,
	// and must then point to reject.
	runsThrough bool
}

const smallNetwork = `network {; epochs = 2; dense {; units = 4; activation = "relu"; };}`

var probes = map[string]probe{
	"pick":           {arguments: `input = $signal; types = ["eeg"]`},
	"montage":        {arguments: `input = $signal`},
	"filter":         {arguments: `input = $signal; low = 2; high = 20`, runsThrough: true},
	"notch":          {arguments: `input = $signal; frequency = 25`, runsThrough: true},
	"resample":       {arguments: `input = $signal; rate = 32`, runsThrough: true},
	"reference":      {arguments: `input = $signal`},
	"interpolate":    {arguments: `input = $signal`},
	"detect":         {arguments: `input = $signal; artefact = "blink"; channels = ["Fz", "Cz", "C3"]; threshold = 2e-6`, shown: "detect.it.events"},
	"ssp":            {arguments: `input = $signal; events = ["a"]`},
	"ica":            {arguments: `input = $signal; components = 3; drop_like = ["Fz", "Cz"]; threshold = 0.3`, anyOrder: "its random start is drawn in their order"},
	"reject":         {arguments: `input = $signal; peak_to_peak = { eeg = 1e-3, mag = 1e-6 }`},
	"standardize":    {arguments: `input = $signal`, predicts: true},
	"epoch":          {arguments: `input = $signal; events = ["a", "b"]; from = -0.25; to = 0.75; baseline = [null, 0]`, runsThrough: true},
	"bin":            {arguments: `input = epoch.all; size = 16`},
	"crop":           {arguments: `input = epoch.all; window = 0.5`},
	"average":        {arguments: `input = epoch.all`},
	"concat":         {arguments: `input = merge.epochs; over = ["branch"]`},
	"combine":        {arguments: `input = merge.epochs; over = ["branch"]`},
	"difference":     {arguments: `input = average.both; over = ["branch"]; first = "raw"`},
	"covariance":     {arguments: `input = $signal`},
	"inverse":        {arguments: `input = average.eeg; forward = forward.head; covariance = covariance.eeg; method = "dspm"`, shown: "regions.it"},
	"regions":        {arguments: `input = inverse.it`},
	"vertices":       {arguments: `input = inverse.it; size = 16`},
	"psd":            {arguments: `input = $signal; decibels = true`},
	"band_power":     {arguments: `input = $signal; relative = true; bands = { low = [2, 8], high = [8, 20] }`, predicts: true},
	"erd":            {arguments: `input = $signal; trials = epoch.all; baseline = [-0.25, 0]; low = 10; high = 11; resamples = 0`, predicts: true},
	"peaks":          {arguments: `input = average.it; sign = "either"`},
	"csp":            {arguments: `input = split.all; components = 2; shrinkage = 0.1`, predicts: true},
	"xdawn":          {arguments: `input = split.all; components = 1; shrinkage = 0.1`, predicts: true, signless: true},
	"tangent_space":  {arguments: `input = split.all`, shown: "train.tangent.predictions", predicts: true},
	"eemd":           {arguments: `input = $signal; imfs = 1; ensembles = 2`, runsThrough: true},
	"hilbert":        {arguments: `input = $signal; measure = "cosine"`, runsThrough: true},
	"entropy":        {arguments: `input = epoch.all; r = 1; measure = "approximate"`, predicts: true},
	"expmse":         {arguments: `input = $signal; trials = epoch.all; r = 1; index_size = 500`},
	"train":          {arguments: `input = bin.split; lda { shrinkage = 0.5 }`, shown: "train.it.predictions", predicts: true},
	"predict":        {arguments: `input = bin.split; model = train.network`, predicts: true, anyOrder: "a network's first weights are drawn in their order"},
	"apply":          {arguments: `input = split.all; model = csp.it.model`, predicts: true},
	"saliency":       {arguments: `input = bin.split; model = train.it`, predicts: true},
	"occlusion":      {arguments: `input = bin.split; model = train.it; metric = "probability"`, shown: "occlusion.it.scores", predicts: true},
	"attention":      {arguments: `input = split.all; model = train.attentive`, predicts: true, anyOrder: "a network's first weights are drawn in their order"},
	"connectivity":   {arguments: `input = $signal`, predicts: true},
	"bad_channels":   {arguments: `input = $signal; channels = ["Oz"]; criteria = ["flat"]`},
	"baseline":       {arguments: `input = epoch.all; method = "z"`, predicts: true},
	"measure":        {arguments: `input = average.it; sign = "either"`},
	"time_frequency": {arguments: `input = epoch.all; frequencies = [10, 20]; cycles = 3; measure = "itc"`, predicts: true},
	"cluster_test":   {arguments: `input = bin.it; compare = "label"; permutations = 50`, shown: "cluster_test.it.p_values", predicts: true},
	"summarize":      {arguments: `input = bin.it; by = ["label"]`},
	"plot":           {arguments: `input = average.it; type = "line"; panel = ["label"]`, anyOrder: "a figure lists them in their order"},
}

// surroundings are the nodes that the probes rest on.
var surroundings = declare("reject.all", "input = given.x") +
	declare("epoch.all", `input = reject.all; events = ["a", "b"]; from = -0.25; to = 0.75`) +
	declare("split.all", "input = epoch.all; test = 0.3") + declare("bin.split", "input = split.all; size = 32") +
	declare("merge.epochs", "inputs = { raw = epoch.all, based = epoch.based }") + declare("average.both", "input = merge.epochs") +
	declare("epoch.based", `input = reject.all; events = ["a", "b"]; from = -0.25; to = 0.75; baseline = [null, 0]`) +
	declare("pick.eeg", `input = epoch.all; types = ["eeg"]`) + declare("montage.eeg", "input = pick.eeg") + declare("average.eeg", "input = montage.eeg") +
	declare("cortex.small", "vertices = 100") + declare("forward.head", "input = montage.eeg; cortex = cortex.small") + declare("covariance.eeg", "input = montage.eeg") +
	declare("train.tangent", `input = tangent_space.it; lda { shrinkage = "auto" }`) + declare("train.network", "input = bin.split;"+smallNetwork) +
	declare("train.attentive", `input = split.all; network {; epochs = 1; sinc_conv {; filters = 2; kernel = 9; high = 20; }; depthwise_conv { kernel = ["all", 1] }; channel_attention { reduction = 1 };}`)

const (
	readsNoValue    = "it reads the trial table or the channels' descriptions, and no sample"
	readsOnlyCortex = "of sources it reads only the cortex"
	readsTable      = "it reads its input as a table, which is tried through summarize"
)

// excused lists the kinds that can be given samples, and are not probed.
var excused = map[string]string{
	"relabel": readsNoValue, "subset": readsNoValue, "split": readsNoValue, "forward": readsNoValue,
	"merge": "it passes its input on", "select": "it passes one input on",
	"rows": readsTable, "join": readsTable, "t_test": readsTable, "wilcoxon": readsTable, "permutation_test": readsTable, "anova": readsTable, "correlate": readsTable, "marginal_effects": readsTable,
	"prior": "it takes maps of the cortex, which have no channels", "cortex_map": readsOnlyCortex, "weights": readsOnlyCortex,
	"image_features": "it takes images, which have no channels",
	"gan":            "it gets its trials from data.PrepareFit, as train does", "generate": "it gets its trials from Model.Prepare, as predict does",
	"exec": "the user's program is given the marks, and decides",
}
