// What assist_controller calls. Each takes its part, and then the arguments of the plain one.
#pragma once

#include "guide.hpp"
#include "offering.hpp"
#include "placement.hpp"
#include "trigger.hpp"

namespace assist_controller {

inline Plain read_trigger(Arguments given) {
  return part_in<Trigger>(given[0])(Plain::borrowed(given[1]), Plain::borrowed(given[2]).number(),
                                    Plain::borrowed(given[3]));
}

inline Plain compare_shapes(Arguments given) {
  return part_in<Shapes>(given[0])(Plain::borrowed(given[1]), int(Plain::borrowed(given[2]).number()),
                                   Plain::borrowed(given[3]).number());
}

inline Plain pull_spring(Arguments given) {
  return part_in<Spring>(given[0])(int(Plain::borrowed(given[1]).number()), Plain::borrowed(given[2]).is_true(),
                                   Plain::borrowed(given[3]));
}

inline const Functions functions = {
    offered<twin<Trigger>, 2>("make_trigger"), offered<read_trigger, 4>("trigger"),
    offered<twin<Shapes>, 2>("make_shapes"),   offered<compare_shapes, 4>("shapes"),
    offered<twin<Spring>, 2>("make_spring"),   offered<pull_spring, 4>("spring"),
};

}  // namespace assist_controller
