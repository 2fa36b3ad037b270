package engine

import (
	"reflect"
	"slices"
)

// CheckWiring reports inputs whose type cannot fit, and marks their nodes
// Invalid. The nodes must include their inputs, inputs first.
func CheckWiring(nodes []*Node) []Problem {
	var problems problemList
	for _, node := range nodes {
		var like Types
		var likeArg *Arg
		for _, input := range node.Inputs {
			arg, given := node.Kind.Arg(input.Arg), input.From.Types()
			fitting := given.assignableTo(arg.goType)
			if len(fitting) == 0 {
				node.Invalid = true
				problems.add(node, nil, wrongType(arg, input.From, given))
			} else if arg.Name == "input" || arg.Branches {
				like, likeArg = append(like, fitting...), arg
			}
		}
		node.carries = make([]Types, len(node.Kind.Ports))
		for i, port := range node.Kind.Ports {
			node.carries[i] = port.Types
			if likeArg != nil && likeArg.goType == port.goType && !node.Invalid {
				node.carries[i] = slices.DeleteFunc(slices.Clone(port.Types), like.lacks)
			}
		}
		var name string
		if node.Kind.ResultType != nil {
			name = node.Kind.ResultType(node)
		}
		if name != "" {
			node.carries[0] = slices.DeleteFunc(slices.Clone(node.Kind.Ports[0].Types), func(t reflect.Type) bool { return Types{t}.String() != name })
		}
		if err := node.checkSkip(); err != nil {
			node.Invalid = true
			problems.add(node, nil, err)
		}
	}
	return problems.list
}

func wrongType(arg *Arg, from Source, given Types) error {
	err := BadArg(arg.Name, "%s needs %s, but %s gives %s", arg.Name, arg.Accepts, from, given)
	for i, port := range from.Node.Kind.Ports {
		if i != from.Port && len(port.Types.assignableTo(arg.goType)) > 0 {
			return err.Fix("Use %s.", Source{from.Node, i})
		}
	}
	return err.Fix("Connect a node that gives %s; `gyrus nodes` lists what each kind gives.", arg.Accepts)
}
