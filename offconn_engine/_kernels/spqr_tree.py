"""The SPQR tree of every block, in linear time.

The method rests on Hopcroft and Tarjan's observation (1973): if a search takes each vertex's
children and fronds in order of how high they reach, then every split component that hangs from
two poles is a run of consecutive edges in the order in which the search finishes them. So the
finished edges go on a stack, and a run is replaced by one virtual edge as soon as it is whole.

The stack is divided into pieces, at the places where such a run may still begin. A piece begins
at its `bottom` vertex and reaches up to its `top`.

For example, take all six edges between 0, 1, 2 and 3, and a path 3-4-0. Let the tree be the path
0-1-2-3-4, so that the fronds are 2>0, 3>0, 3>1 and 4>0. A tree edge is finished after all below it.

    finished   then the stack is              which closes
    2>0        2>0
    3>0        2>0  3>0
    4>0        2>0  3>0  4>0
    3-4        2>0  3>0  4>0  3-4             node 0, a cycle: 4's subtree hangs from 3 and 0 alone
               2>0  3>0  [0]                  node 1, a bond: the last two both join 3 and 0
    3>1        2>0  [1]  3>1
    2-3        2>0  [1]  3>1  2-3             nothing, since 3's subtree reaches both 0 and 1
    1-2        2>0  [1]  3>1  2-3  1-2        node 2, rigid: 2's subtree hangs from 1 and 0 alone
    0-1        [2]  0-1                       node 3, the root, a cycle of two edges

Each node is the parent of the one before. Vertex 4 is at home in node 0, 2 and 3 in node 2, and 1 in
node 3. Any two of 0, 1, 2 and 3 are inseparable, since the rigid node has them inside or as poles.
"""

from offconn_engine._kernels.arrays import extended, ints
from offconn_engine._kernels.palm_tree import PalmTree

CYCLE = 0
BOND = 1
RIGID = 2
NOWHERE = 0x7FFFFFFF
# The constants above are C variables when compiled. These two are for Python.
BOND_KIND = BOND
RIGID_KIND = RIGID


def item_of(edge: int) -> int:
    """An item is a node, or a real edge, which is negative. `edge_of` is the inverse."""
    return ~edge


class SpqrTree:
    """Nodes are cycles (S), bonds (P) and rigid, 3-connected graphs (R), numbered children first.

    Node x stands in `parent[x]` for an edge from the pole `source[x]` to the pole `target[x]`. A
    block's root is a cycle, maybe of two edges, or rigid; its parent is -1 and both its poles are
    the block's head. A vertex lies inside exactly one node of the block it is a member of, its
    `home` (-1 in a bridge), and is a pole of any others.

    A cycle is read backwards: the item `last_item[x]` leads from `last_vertex[x]` to the target, and
    the item `entering[v]` leads from `before[v]` to v.

    Cycles and bonds are built two items at a time. Only nodes with `merged[x] == x` remain.
    """

    def __init__(self, vertices: int, edges: int) -> None:
        """There are at most `edges` fronds and vertices together."""
        self.count = 0
        self.home = ints(vertices)
        self.before = ints(vertices)
        self.entering = ints(vertices)
        # Most graphs have far fewer nodes and pieces than edges, so these grow as they fill.
        self.kind = self.parent = self.merged = self.source = self.target = ints(0)
        self.last_item = self.last_vertex = ints(0)
        self.piece_start = self.piece_top = self.piece_bottom = ints(0)

        self.second_low = ints(vertices)
        # A link is a child, or the number of vertices plus a frond.
        self.first_link = ints(vertices)
        self.next_link = ints(edges)
        self.link_rank = ints(edges)
        self.sorted_links = ints(edges)
        self.rank_end = ints(max(edges, 2 * vertices + 2))

        # The stack is used after the links are sorted, in the same memory.
        self.height = self.pieces = 0
        self.stack_item = self.link_rank
        self.stack_source = self.sorted_links
        self.stack_target = self.rank_end
        self.first_piece = ints(vertices)  # where the pieces of a vertex's subtree begin
        self.first_return = ints(vertices)  # the lowest place in the stack with a frond to a vertex

    def build(self, tree: PalmTree) -> int:
        self.count = 0
        self._find_second_lows(tree)
        self._sort_links(tree)
        for v in range(tree.count):
            head = tree.parent[v]
            if head >= 0 and tree.low[v] == head:
                home = self.home[head]
                self._split_block(tree, v)
                self.home[head] = home
        for node in range(self.count - 1, -1, -1):
            self.merged[node] = node
            if self.parent[node] >= 0:
                self.parent[node] = parent = self.merged[self.parent[node]]
                same = (self.kind[node] == self.kind[parent]) & (self.kind[node] != RIGID)
                self.merged[node] = parent if same else node
        for v in range(tree.count):
            if self.home[v] >= 0:
                self.home[v] = self.merged[self.home[v]]
        return 0

    def edge_of(self, item: int) -> int:
        return ~item

    def is_cycle(self, node: int) -> bool:
        return self.kind[node] == CYCLE

    def is_rigid(self, node: int) -> bool:
        return self.kind[node] == RIGID

    def inseparable(self, u: int, v: int) -> bool:
        """Whether three disjoint paths join two vertices: whether a rigid node or a bond has both."""
        return self._ties(u, v) or self._ties(v, u)

    def _ties(self, u: int, v: int) -> bool:
        home = self.home[u]
        if home < 0:
            return False
        if self.kind[home] == RIGID:
            return (self.home[v] == home) | (self.source[home] == v) | (self.target[home] == v)
        # A virtual edge of a cycle leads to a bond or a rigid node.
        if self.before[u] == v and self.entering[u] >= 0:
            return True
        return self.target[home] == v and self.last_vertex[home] == u and self.last_item[home] >= 0

    def _find_second_lows(self, tree: PalmTree) -> None:
        """`second_low[v]` is the least of v and all but `low[v]` that fronds from its subtree reach."""
        for v in range(tree.count):
            self.second_low[v] = v
            self.home[v] = -1
            self.first_link[v] = -1
            self.first_return[v] = NOWHERE
        for frond in range(tree.frond_count):
            v = tree.frond_source[frond]
            reach = tree.frond_target[frond]
            self.second_low[v] = min(self.second_low[v], reach if reach != tree.low[v] else v)
        for v in range(tree.count - 1, 0, -1):
            parent = tree.parent[v]
            if parent >= 0:
                second = self.second_low[v]
                reach = tree.low[v] if tree.low[v] != tree.low[parent] else second
                self.second_low[parent] = min(self.second_low[parent], reach)

    def _sort_links(self, tree: PalmTree) -> None:
        """Order each vertex's links by the highest ancestor they reach, by counting.

        Among equals, those that reach no other ancestor come first. They are parallel to each
        other, and so meet in a bond before a rigid node can swallow one.
        """
        vertices = tree.count
        links = vertices + tree.frond_count
        unlinked = 2 * vertices  # the rank of a vertex that starts a block or a tree
        for rank in range(unlinked + 1):
            self.rank_end[rank] = 0
        for v in range(vertices):
            rank = 2 * tree.low[v] + (self.second_low[v] < tree.parent[v])
            self.link_rank[v] = rank if tree.low[v] < tree.parent[v] else unlinked
        for frond in range(tree.frond_count):
            self.link_rank[vertices + frond] = 2 * tree.frond_target[frond]
        for link in range(links):
            self.rank_end[self.link_rank[link]] += 1
        total = 0
        for rank in range(unlinked + 1):
            total += self.rank_end[rank]
            self.rank_end[rank] = total
        for link in range(links):
            rank = self.link_rank[link]
            self.rank_end[rank] -= 1
            self.sorted_links[self.rank_end[rank]] = link
        for place in range(self.rank_end[unlinked] - 1, -1, -1):
            link = self.sorted_links[place]
            owner = tree.parent[link] if link < vertices else tree.frond_source[link - vertices]
            self.next_link[link] = self.first_link[owner]
            self.first_link[owner] = link

    def _split_block(self, tree: PalmTree, first: int) -> int:
        self.height = self.pieces = self.first_piece[first] = 0
        v = first
        link = self.first_link[v]
        while True:
            if self.pieces == len(self.piece_start):
                self._extend_pieces()
            if link >= tree.count:
                frond = link - tree.count
                self._push(item_of(tree.frond_edge[frond]), v, tree.frond_target[frond])
                self._land()
                link = self.next_link[link]
            elif link >= 0:
                v = link
                self.first_piece[v] = self.pieces
                link = self.first_link[v]
            else:
                parent = tree.parent[v]
                self._push(item_of(tree.entry[v]), parent, v)
                self._close_paths(parent, self.first_piece[v])
                if v == first:
                    return self._close_subtree(0, parent, parent)
                self._leave_child(v, parent, tree.low[v])
                link = self.next_link[v]
                v = parent

    def _close_paths(self, upper: int, first_piece: int) -> int:
        """Close the components between `upper` and a descendant. The last piece is one edge down from it."""
        while self.pieces - first_piece > 2 and self.piece_top[self.pieces - 2] >= upper:
            piece = self.pieces - 2
            lower = self.piece_bottom[piece]
            if self.height - self.piece_start[piece] > 2:
                self._close(RIGID, piece, upper, lower)
            elif lower == self.piece_bottom[piece + 1]:
                self._close(BOND, piece, upper, lower)
            else:
                self._close(CYCLE, piece, upper, lower)
        return 0

    def _leave_child(self, child: int, parent: int, low: int) -> int:
        piece = self.first_piece[child]
        if self.second_low[child] >= parent:
            self._close_subtree(piece, parent, low)
            self._land()
        elif self.first_link[parent] != child:
            # An earlier sibling reaches at least as high, so no later run can begin inside this one.
            self.pieces = piece + 1
            self.piece_bottom[piece] = parent
        else:
            # A run that passes through the parent must hold every frond to it.
            while self.piece_start[self.pieces - 1] > self.first_return[parent]:
                self.pieces -= 1
                self.piece_top[self.pieces - 1] = min(
                    self.piece_top[self.pieces - 1], self.piece_top[self.pieces]
                )
        return 0

    def _close_subtree(self, piece: int, source: int, target: int) -> int:
        """Close a whole subtree, which hangs from its parent and one ancestor."""
        kind = RIGID if self.height - self.piece_start[piece] > 2 else CYCLE
        return self._close(kind, piece, source, target)

    def _land(self) -> int:
        """Note the frond, real or virtual, on top of the stack, and bond it to a parallel one below."""
        piece = self.pieces - 2
        source = self.stack_source[self.height - 1]
        target = self.stack_target[self.height - 1]
        self.first_return[target] = min(self.first_return[target], self.height - 1)
        if piece >= 0 and self.piece_bottom[piece] == source and self.piece_top[piece] == target:
            self._close(BOND, piece, source, target)
        return 0

    def _close(self, kind: int, piece: int, source: int, target: int) -> int:
        """Make a node of the stack from this piece on, and leave a virtual edge in its place."""
        node = self.count
        if node == len(self.kind):
            self._extend_nodes()
        self.count += 1
        self.kind[node] = kind
        self.parent[node] = -1
        self.source[node] = source
        self.target[node] = target
        start = self.piece_start[piece]
        for place in range(start, self.height):
            if self.stack_item[place] >= 0:
                self.parent[self.stack_item[place]] = node
        if kind == RIGID:
            # This claims the poles too, until a later node has them inside.
            for place in range(start, self.height):
                self.home[self.stack_source[place]] = node
                self.home[self.stack_target[place]] = node
        elif kind == CYCLE:
            middle = self.stack_source[start]
            self.home[middle] = node
            self.entering[middle] = self._last_item(start + 1)
            self.before[middle] = self._last_vertex(start + 1)
            self.last_item[node] = self._last_item(start)
            self.last_vertex[node] = self._last_vertex(start)
        self.height = start
        self.pieces = piece
        self._push(node, source, target)
        return 0

    def _last_item(self, place: int) -> int:
        item = self.stack_item[place]
        return self.last_item[item] if item >= 0 and self.kind[item] == CYCLE else item

    def _last_vertex(self, place: int) -> int:
        item = self.stack_item[place]
        return self.last_vertex[item] if item >= 0 and self.kind[item] == CYCLE else self.stack_source[place]

    def _push(self, item: int, source: int, target: int) -> None:
        place = self.height
        piece = self.pieces
        self.stack_item[place] = item
        self.stack_source[place] = source
        self.stack_target[place] = target
        self.piece_start[piece] = place
        self.piece_top[piece] = min(source, target)
        self.piece_bottom[piece] = max(source, target)
        self.height = place + 1
        self.pieces = piece + 1

    def _extend_nodes(self) -> int:
        room = self.count + self.count // 2 + 256
        self.kind = extended(self.kind, room)
        self.parent = extended(self.parent, room)
        self.source = extended(self.source, room)
        self.target = extended(self.target, room)
        self.last_item = extended(self.last_item, room)
        self.last_vertex = extended(self.last_vertex, room)
        self.merged = ints(room)
        return 0

    def _extend_pieces(self) -> int:
        room = self.pieces + self.pieces // 2 + 256
        self.piece_start = extended(self.piece_start, room)
        self.piece_top = extended(self.piece_top, room)
        self.piece_bottom = extended(self.piece_bottom, room)
        return 0
