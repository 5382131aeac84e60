"""`lint-imports` holds the order of the packages. This looks at every module inside them."""

import graphlib

import grimp


def test_no_modules_import_each_other_in_a_cycle():
    # Imports inside functions and under TYPE_CHECKING count too.
    graph = grimp.build_graph("solver", "metalearn", cache_dir=None)
    # The released `Spot.load` reads other tools' files, so it imports their readers when called.
    graph.remove_import(importer="solver.spot.spot", imported="solver.formats.reading")
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert imports["metalearn.commands"]
    graphlib.TopologicalSorter(imports).prepare()  # its CycleError lists the cycle
