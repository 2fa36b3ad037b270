package report

const sides = "[{alternative=two-sided}two-sided][{!alternative=two-sided}one-sided ({alternative})]"

// phrasings word a kind for the methods. {name} is an argument, and a part in
// [brackets] is left out unless all its arguments are set. {name=value} and
// {!name} print nothing: they hold if the argument has that value, or is not set.
// {!name=value} holds for any other value, and {name=*} for any value at all.
// An empty phrasing keeps a step that changes no result out of the methods.
var phrasings = map[string]string{
	"load":     "Recordings (n = {count}) were read from files.",
	"simulate": "Recordings (n = {count}) were simulated at {rate} Hz.",
	"pick":     "The analysis was restricted to[ the channels {channels}][{!channels} the channels][ of the types {types}][ other than {drop}][{drop_bad=true} that were not marked bad].",
	"montage":  "Sensor positions were taken from [{!path}the 10-05 system][the file {path}].",
	"filter": "The data were [band-pass filtered from {low} to {high} Hz][{!low}low-pass filtered at {high} Hz][{!high}high-pass filtered at {low} Hz] with a " +
		"[{causal=true}causal][{causal=false}zero-phase] [{method=fir}Hamming-windowed FIR filter][{method=butterworth}Butterworth filter of order {order}][{method=butterworth}{causal=false}, run forward and backward][, with transitions of {transition} Hz].",
	"notch":       "Mains noise at {frequency} Hz[{!harmonics} and all its harmonics][{!harmonics=0} and {harmonics} of its harmonics] was removed with zero-phase notch filters {width} Hz wide.",
	"resample":    "The data were resampled to {rate} Hz with a polyphase filter.",
	"reference":   "The EEG was re-referenced to [{!channels}the common average][the mean of {channels}].",
	"interpolate": "Bad channels[ and {channels}] were interpolated with spherical splines.",
	"detect":      "Each {artefact} was detected as a peak[ at {channels}].",
	"ssp":         "Signal-space projection was applied[, removing [{components=1}one component][{!components=1}{components} components] per sensor type from {from} to {to} s around the events {events}].",
	"ica":         "FastICA was fitted[ with {components} components] (high-pass {low} Hz)[, and components that correlated with {drop_like} by at least {threshold} were removed][; the components {drop} were removed by number].",
	"reject": "[Data whose peak-to-peak range exceeded {peak_to_peak} (SI units) were rejected.][ Data whose range stayed below {flat} (SI units) were rejected.]" +
		"[ The trials {drop} were dropped.][ The spans {spans} s were rejected.][ Stretches marked {events} were rejected.]",
	"standardize": "Values were standardised per {per}.",
	"epoch":       "Epochs from {from} to {to} s were cut [around the events {events}][every {every} s][, and the mean of {baseline..} s was subtracted].",
	"bin":         "Samples[ from {from} s][ up to {to} s] were averaged in bins of [{size} samples][{width} s].",
	"average":     "Averages were computed[ across {over}][{!over} for each {by}].",
	"crop": "[{!window}{!bins}Trials were cut to the stretch from [{!from}their start][{from} s] to [{!to}their end][{to} s].][Trials were cut into windows of {window} s[, {step} s apart][, from {from} s][, up to {to} s].]" +
		"[Trials were cut into crops, each the mean of {bins} time points[, from {from} s][, up to {to} s].]",
	"relabel": "[Labels were[{!column=label} taken from the column {column} and] set to {labels}.][{!labels}{!column=label}Labels were taken from the column {column}.][{shuffle=true} Labels were shuffled as a control.]",
	"concat":  "[Trials were pooled across {over}.]",
	"split": "Trials were divided [by leaving out each {leave_out} in turn][into {folds} folds][by holding out a share of {test}][, keeping each {group} together]" +
		"[, with a share of {validation} of the rest for validation][{!repeats=1}, {repeats} times over].",
	"select":     "The value of {over} with the {goal} {metric} was chosen.",
	"cortex":     "The source space was[{!path} a synthetic cortex][ the surface {path}], with at most {vertices} dipoles along its normals.",
	"forward":    "The lead field was [read from {path}][{!path}{!bem}computed in a spherical head][{!path}{bem=*}computed with a boundary element model].",
	"covariance": "The noise covariance was [{!path}estimated from the data][read from {path}], and regularised by {regularize} of the mean variance.",
	"cortex_map": "Maps were read at the vertices of the cortex.",
	"prior":      "The prior's area was the vertices with p < {alpha} (one-sided, uncorrected)[, and its activity those with p < {alpha_activity}].",
	"inverse": "Cortical currents were estimated by [{method=minimum_norm}minimum norm][{method=dspm}dSPM][{method=sloreta}sLORETA][{method=bayes}hierarchical variational Bayes]" +
		"[{!method=bayes} (SNR {snr}, depth exponent {depth}, loose {loose})].",
	"regions":      "Currents were averaged within regions[{flip=true}, with sign flips].",
	"vertices":     "[{!size=1}Currents were averaged in bins of {size} samples.]",
	"weights":      "The sizes of the classifiers' weights were divided by the largest of their class, and averaged.",
	"connectivity": "Time series were correlated pairwise, and pairs with |r| > {threshold} counted as connected.",
	"psd":          "Power spectra were estimated by Welch's method (Hann window[ of {window} s], overlap {overlap}).",
	"band_power":   "[{relative=true}Relative power][{relative=false}Power] in the bands {bands} Hz was integrated from Welch spectra[{decibels=true} and expressed in decibels].",
	"erd": "ERD/ERS was computed by the inter-trial variance method in bands {width} Hz wide, centred on {low} to {high} Hz in steps of {step} Hz (zero-phase Butterworth filters of order {order} on the continuous record), " +
		"smoothed over the preceding {smoothing} s and related to the baseline {baseline..} s[{!resamples=0}; significance was assessed by a t-percentile bootstrap ({resamples} resamples, level {alpha})].",
	"peaks": "The [{sign=negative}negative ][{sign=positive}positive ]peak was sought[ from {low} Hz][ up to {high} Hz][, starting at {from} s][, before {to} s].",
	"csp":   "The log power of {components} common spatial patterns served as features.",
	"train": "[{!model=network}A classifier was trained on the train trials ({*}).]" +
		"[{model=network}A network was trained on the train trials with Adam (learning rate {network.learning_rate}, batch {network.batch}) for at most {network.epochs} epochs.]" +
		"[ Its layers were {network.layers}.]",
	"evaluate": "Predictions were scored on the {role} trials[, pooled across {over}].",
	"subset":   "", "difference": "Differences were computed across {over}, from {first}.",
	"images":         "Images were [{!path}drawn as simple shapes][read from {path}, cut to their central square and scaled] at a width of {size} pixels.",
	"image_features": "Image features were [the pooled outputs of ResNet-{resnet_depth} with the weights {weights}, at {size} pixels][{!weights}those of a table, or of a network trained in this study].",
	"saliency":       "Saliency was the gradient of each {role} trial's class score by the input, divided by its standard deviation[{absolute=true}, taken as its size] and averaged for each class.",
	"occlusion":      "Channels were weighed by the {metric} on the {role} trials [{mode=keep}with all other channels][{mode=drop}with that channel] set to zero, scaled from 0 to 1.",
	"attention":      "Spatial and sinc filters were summed, weighted by their mean attention values on the {role} trials.",
	"gan": "A conditional GAN was trained for {epochs} epochs with Adam (learning rate {learning_rate}, batch {batch}); its discriminator also classified the images. " +
		"The generator had the layers {generator.layers}. The discriminator had {discriminator.layers}.",
	"generate": "An image was generated for each of the {role} trials.",
	"t_test": "[{!compare}The mean[ of {value}] was tested against {expected}][The values of {compare} were compared[ in {value}]] with " + sides + " t-tests[, paired by {subject}]" +
		"[ for each {by}] (correction: {correction}).",
	"wilcoxon":         "[{!compare}The values were tested against {expected}][The values of {compare} were compared] with " + sides + " Wilcoxon tests[, paired by {subject}][ for each {by}] (correction: {correction}).",
	"permutation_test": "[{!compare}The mean was tested against {expected}][The values of {compare} were compared] with " + sides + " permutation tests of up to {permutations} permutations[, paired by {subject}][ for each {by}] (correction: {correction}).",
	"anova": "An ANOVA[ with repeated measures on {within}][ with the between-subject factors {between}] was computed[ for each {by}], followed by pairwise t-tests (correction: {correction}); " +
		"observed power was computed at a level of {alpha} with the noncentrality df × F.",
	"correlate": "The correlation of {x} with {y} was tested ({method}, {alternative}).",
	"rows":      "[The rows with the largest {largest} were kept.][The rows with the smallest {smallest} were kept.]",
	"table":     "", "merge": "", "summarize": "", "plot": "",
}
