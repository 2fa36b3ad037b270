package nn

// wiring is a network inside a graph.
type wiring struct {
	g       *graph
	network *Network
	plan    *Plan
	learns  bool
	output  value
	// named holds the results of named layers, and gains the attention values
	// of each channel_attention.
	named   map[string]value
	gains   map[*placed]value
	learned []learned
}

// learned is a parameter that is being trained.
type learned struct {
	value
	name    string
	spec    paramSpec
	weights []float32
}

// wire adds a network to the graph, up to the named layer or for "" all of it.
func (g *graph) wire(network *Network, x value, learns bool, upTo string) *wiring {
	w := &wiring{g: g, network: network, learns: learns, named: map[string]value{}, gains: map[*placed]value{}}
	var err error
	if w.plan, err = network.Plan(); err != nil {
		g.fail(err)
		return w
	}
	if w.output = w.chain(x, w.plan.layers, upTo); upTo != "" {
		w.output = w.named[upTo]
	}
	return w
}

// params returns the learned parameters of a layer, in the order of its plan.
func (w *wiring) params(l *placed) (values []value) {
	for _, spec := range l.params {
		if spec.tracked {
			continue
		}
		weights := w.network.param(l, spec.name)
		values = append(values, w.g.leaf(flat(len(weights)), weights, false, w.learns))
		if w.learns {
			w.learned = append(w.learned, learned{values[len(values)-1], l.label + "." + spec.name, spec, weights})
		}
	}
	return values
}

func (w *wiring) chain(x value, layers []*placed, upTo string) value {
	for len(layers) > 0 {
		if _, reached := w.named[upTo]; reached {
			break
		}
		var y value
		used := 1
		switch l := layers[0]; {
		case l.Type == Head:
			if w.g.training || upTo != "" {
				w.named[l.label] = w.chain(x, l.head, upTo)
			}
			layers = layers[1:]
			continue
		case w.opensEEGNet(x, layers):
			y, used = w.stem(x, layers), 3
		case w.poolsNorm(x, layers):
			y, used = w.g.pooledNorm(x, w.norm(l), layers[1].activation(), layers[2].window), 3
		case len(layers) > 1 && layers[1].Type == Activation && l.Name == "" && l.activation().isLinear() && (l.Type == BatchNorm || l.Bias):
			y, used = w.layer(x, l, layers[1].activation()), 2
		default:
			y = w.layer(x, l, l.activation())
		}
		if name := layers[used-1].Name; name != "" {
			w.named[name] = y
		}
		x, layers = y, layers[used:]
	}
	return x
}

// opensEEGNet reports whether the next three layers are what graph.stem computes.
func (w *wiring) opensEEGNet(x value, layers []*placed) bool {
	if len(layers) < 3 || x.Maps != 1 || x.varies && w.g.training {
		return false
	}
	temporal, norm, spatial := layers[0], layers[1], layers[2]
	return (temporal.Type == Conv || temporal.Type == SincConv) && temporal.window.kernel[0] == 1 && temporal.window.stride == unit &&
		temporal.activation().isLinear() && temporal.Name == "" && norm.Type == BatchNorm && norm.Name == "" &&
		spatial.Type == DepthwiseConv && spatial.window == window{kernel: [2]int{x.Rows, 1}, stride: unit}
}

// poolsNorm reports whether the next three layers are what graph.pooledNorm computes.
func (w *wiring) poolsNorm(x value, layers []*placed) bool {
	if len(layers) < 3 || !x.varies || !w.g.training {
		return false
	}
	norm, act, pool := layers[0], layers[1], layers[2]
	return norm.Type == BatchNorm && norm.Name == "" && norm.activation().isLinear() && act.Type == Activation && act.Name == "" &&
		pool.Type == MaxPool && pool.window.padded(x.Shape) == x.Shape
}

func (w *wiring) stem(x value, layers []*placed) value {
	temporal, norm, spatial := w.filters(layers[0]), w.norm(layers[1]), w.params(layers[2])
	return w.finish(w.g.stem(x, temporal[0], spatial[0], layers[0].window, norm, temporal[1:]...), spatial[1:], layers[2].activation())
}

// filters gives the weights of a conv or sinc_conv, and any bias.
func (w *wiring) filters(l *placed) []value {
	params := w.params(l)
	if l.Type == SincConv {
		return []value{w.g.sincTaps(params[0], params[1], l.bands(), l.window.kernel[1])}
	}
	return params
}

func (w *wiring) norm(l *placed) norm {
	params := w.params(l)
	return norm{params[0], params[1], w.network.param(l, "mean"), w.network.param(l, "variance"), l.Momentum, l.Epsilon}
}

func (w *wiring) finish(x value, bias []value, act activation) value {
	if len(bias) == 0 {
		return w.g.activate(x, act)
	}
	return w.g.affine(x, bias[0], act)
}

func (w *wiring) layer(x value, l *placed, act activation) value {
	g := w.g
	if l.Type == BatchNorm {
		return g.batchNorm(x, w.norm(l), act)
	}
	p := w.filters(l)
	if l.spectral {
		p[0] = g.spectralNorm(p[0], w.network.param(l, "singular_vector"), x)
	}
	switch l.Type {
	case Dense:
		return w.finish(g.dense(x, p[0]), p[1:], act)
	case Conv, SincConv:
		if act.isLinear() {
			return g.conv(x, p[0], l.window, p[1:]...)
		}
		return w.finish(g.conv(x, p[0], l.window), p[1:], act)
	case DepthwiseConv:
		return w.finish(g.depthwise(g.repeat(x, l.Multiplier), p[0], l.window), p[1:], act)
	case SeparableConv:
		deep := g.depthwise(g.repeat(x, l.Multiplier), p[0], l.window)
		return w.finish(g.conv(deep, p[1], window{kernel: unit, stride: unit}), p[2:], act)
	case TransposedConv:
		return w.finish(g.transposedConv(x, p[0], l.window, l.out), p[1:], act)
	case MaxPool:
		return g.maxPool(x, l.window)
	case AveragePool:
		return g.averagePool(x, l.window)
	case GRU:
		return g.gru(x, p...)
	case ChannelAttention:
		// Woo et al. (2018), with the input added back.
		shared := func(pooled value) value {
			return g.affine(g.dense(g.affine(g.dense(pooled, p[0]), p[1], activation{name: "relu"}), p[2]), p[3], activation{})
		}
		w.gains[l] = g.add(shared(g.maxPool(x, whole(l.in))), shared(g.averagePool(x, whole(l.in))), activation{name: "sigmoid"})
		return g.amplify(x, w.gains[l])
	case Dropout:
		return g.dropout(x, l.Share)
	case WeightedGaussian:
		return g.weightedGaussian(x, p[0], p[1])
	}
	x.Shape = l.out
	return g.activate(x, act)
}
