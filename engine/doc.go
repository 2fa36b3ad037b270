// Package engine runs a graph of typed nodes, in parallel and through a
// cache. It knows nothing of EEG or HCL.
//
// A kind of node is one struct and its Run method; see [NewKind]. A [Graph]
// wires nodes of such kinds, [Expand] finds their instances, and
// [Layout.Run] executes those that the cache does not hold.
package engine
