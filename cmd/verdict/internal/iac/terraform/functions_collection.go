package terraform

import (
	"cmp"

	"github.com/zclconf/go-cty/cty/function/stdlib"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// These functions keep the places of the items, and go on where an item is unknown.

func same(c call) (located.Value, error) { return c.args[0], nil }

func concat(c call) (located.Value, error) {
	var items []located.Value
	for i, arg := range c.args {
		if err := c.spend(c.at, len(arg.Items)); err != nil {
			return arg, err
		}
		switch list, done, err := c.want(i, located.List); {
		case err != nil:
			return list, err
		case done:
			items = append(items, list.Gap.Many())
		default:
			items = append(items, asList(list, list.Items).Items...)
		}
	}
	return located.NewList(c.at, items...), nil
}

func merge(c call) (located.Value, error) {
	var members memberList
	for i, arg := range c.args {
		if arg.Kind == located.Null {
			continue
		}
		if v, done, err := c.want(i, located.Object); done {
			return v, err
		}
		for _, member := range arg.Items {
			members.put(member)
		}
	}
	return located.NewObject(c.at, members.items...), nil
}

func flatten(c call) (located.Value, error) {
	list, done, err := c.want(0, located.List)
	if done {
		return list, err
	}
	var items []located.Value
	var add func(list located.Value, maybe bool)
	add = func(list located.Value, maybe bool) {
		for _, item := range asList(list, list.Items).Items {
			item.Maybe = item.Maybe || maybe
			switch item.Kind {
			case located.List:
				add(item, item.Maybe)
			case located.Unknown: // it may be a list
				items = append(items, item.Gap.Many())
			default:
				items = append(items, item)
			}
		}
	}
	if err := c.spend(c.at, list.Weight()/16); err != nil {
		return list, err
	}
	add(list, false)
	return located.NewList(c.at, items...), nil
}

func lookup(c call) (located.Value, error) {
	v, done, err := c.want(0, located.Object)
	if !done {
		v, err = c.index(c.args[0], c.args[1], c.at)
	} else if err != nil {
		return v, err
	}
	if c.surveying && err == nil && v.Kind == located.Unknown && len(c.args) == 3 {
		return c.oneOf(v.Gap, v, c.args[2]), nil
	}
	if err != nil && len(c.args) == 3 && isText(c.args[1]) {
		return c.args[2], nil
	}
	return v, err
}

// filtered returns the items that a function has kept. If one is not known, it
// might have been dropped too.
func (c call) filtered(keep func([]located.Value) []located.Value) (located.Value, error) {
	list, done, err := c.want(0, located.List)
	if done {
		return list, err
	}
	items := keep(list.Items)
	if gap := located.FirstGap(list); gap != nil && list.Open() == nil {
		items = append(items, gap.Many())
	}
	return located.NewList(c.at, items...), c.spend(c.at, list.Weight()/16)
}

func compact(c call) (located.Value, error) {
	return c.filtered(func(items []located.Value) (kept []located.Value) {
		for _, item := range items {
			if !isBlank(item) {
				kept = append(kept, asString(item))
			}
		}
		return kept
	})
}

func isBlank(v located.Value) bool {
	return v.Kind == located.Null || v.Kind == located.String && v.Text == ""
}

func distinctItems(c call) (located.Value, error) { return c.filtered(distinct) }

func coalesce(c call) (located.Value, error) {
	for _, arg := range ofOneType(located.NewList(c.at, c.args...)).Items {
		if arg.Kind == located.Unknown || arg.Kind == located.String && !arg.Known() && arg.MayBeEmpty() {
			return c.oneOf(located.FirstGap(arg), c.args...), nil
		} else if !isBlank(arg) {
			return arg, nil
		}
	}
	return located.Value{}, mistake(c.at, "every argument of coalesce() is null or empty")
}

func one(c call) (located.Value, error) {
	list, done, err := c.want(0, located.List)
	switch gap := openness(list); {
	case done:
		return list, err
	case gap != nil:
		return gap.Opaque(), nil
	case len(list.Items) == 0:
		return located.Value{Kind: located.Null, At: c.at}, nil
	case len(list.Items) > 1:
		return list, mistake(c.at, "one() is given %d items", len(list.Items))
	}
	return list.Items[0], nil
}

func length(c call) (located.Value, error) {
	v := c.args[0]
	if gap := openness(v); gap != nil {
		return gap.Opaque(), nil
	} else if v.Kind == located.String {
		return c.library(stdlib.StrlenFunc)
	} else if !isIterable(v) {
		return v, mistake(c.at, "%s has no length", v.Kind)
	}
	return located.NewInt(c.at, len(v.Items)), nil
}

func contains(c call) (located.Value, error) {
	list, done, err := c.want(0, located.List)
	if done {
		return list, err
	}
	doubt := list.Open()
	for _, item := range list.Items {
		if err := c.spend(c.at, (item.Weight()+c.args[1].Weight())/32); err != nil {
			return item, err
		}
		if found, gap := equal(item, c.args[1], c.at); found && !item.Maybe {
			return located.NewBool(c.at, true), nil
		} else if gap != nil {
			doubt = gap
		}
	}
	if doubt != nil {
		return doubt.Opaque(), nil
	}
	return located.NewBool(c.at, false), nil
}

func zipmap(c call) (located.Value, error) {
	keys, values := c.args[0], c.args[1]
	if gap := cmp.Or(located.FirstGap(keys), openness(values)); gap != nil {
		return gap.Opaque(), nil
	}
	if keys.Kind != located.List || values.Kind != located.List || len(keys.Items) != len(values.Items) {
		return keys, mistake(c.at, "zipmap() wants two lists of one length")
	}
	var members memberList
	for i, key := range keys.Items {
		members.put(keyed(key, values.Items[i]))
	}
	return located.NewObject(c.at, members.items...), nil
}

// quantify returns alltrue or anytrue, given the item that settles the answer.
func quantify(settling bool) func(call) (located.Value, error) {
	return func(c call) (located.Value, error) {
		list, done, err := c.want(0, located.List)
		if done {
			return list, err
		}
		doubt := list.Open()
		for _, item := range list.Items {
			switch holds, gap, err := truthOf(item); {
			case item.Maybe:
			case err != nil && item.Kind != located.Null:
				return item, err
			case gap != nil:
				doubt = gap
			case holds == settling:
				return located.NewBool(c.at, settling), nil
			}
		}
		if doubt != nil {
			return doubt.Opaque(), nil
		}
		return located.NewBool(c.at, !settling), nil
	}
}

func toset(c call) (located.Value, error) {
	list, err := convertTo(located.List)(c)
	if err != nil || list.Kind != located.List {
		return list, err
	}
	return c.toSet(list), nil
}

// convertTo returns tolist or tomap.
func convertTo(kind located.Kind) func(call) (located.Value, error) {
	return func(c call) (located.Value, error) {
		if c.args[0].Kind == located.Null {
			return c.args[0], nil
		}
		v, done, err := c.want(0, kind)
		if done {
			return v, err
		}
		return ofOneType(v), nil
	}
}
