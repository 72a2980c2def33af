/* Two independent yardsticks for the engine's speed. The first is also an oracle for its answers.
 *
 * A row of `ops` is (op, u, v, pair), where `pair` numbers the distinct edges. */
#include <stdlib.h>
#include <string.h>

enum { INSERT, DELETE, QUERY };

/* Up to k augmenting paths for each query, each by a search from both ends: the best that can be done
 * without a dynamic data structure. Arc a leads to to[a], and a ^ 1 is its reverse. For vertex
 * connectivity, v is split into the nodes v and v + vertices. */
void search_paths(int vertices, int pairs, const int *ends, int rows, const int *ops, int by_vertex, int k,
                  unsigned char *answers) {
    int nodes = by_vertex ? 2 * vertices : vertices;
    int arc_count = by_vertex ? 4 * pairs + 2 * vertices : 2 * pairs;
    int *to = malloc(4L * arc_count + 4), *spare = calloc(arc_count + 1, 4);
    int *first = calloc(nodes + 2, 4), *arcs = malloc(4L * arc_count + 4);
    int *seen = calloc(nodes, 4), *via = malloc(4L * nodes), *used = malloc(4L * k * nodes + 4);
    int *queue[2] = {malloc(4L * nodes), malloc(4L * nodes)};

    for (int pair = 0; pair < pairs; pair++) {
        int u = ends[2 * pair], v = ends[2 * pair + 1];
        if (by_vertex) {
            to[4 * pair] = v;
            to[4 * pair + 1] = u + vertices;
            to[4 * pair + 2] = u;
            to[4 * pair + 3] = v + vertices;
        } else {
            to[2 * pair] = v;
            to[2 * pair + 1] = u;
        }
    }
    for (int v = 0; by_vertex && v < vertices; v++) {
        int arc = 4 * pairs + 2 * v;
        to[arc] = v + vertices;
        to[arc + 1] = v;
        spare[arc] = 1;
    }
    for (int arc = 0; arc < arc_count; arc++) first[to[arc ^ 1] + 2]++;
    for (int node = 0; node < nodes; node++) first[node + 2] += first[node + 1];
    for (int arc = 0; arc < arc_count; arc++) arcs[first[to[arc ^ 1] + 1]++] = arc;

    int stamp = 0;
    for (const int *op = ops; op < ops + 4L * rows; op += 4) {
        if (op[0] != QUERY) {
            int step = op[0] == INSERT ? 1 : -1, pair = op[3];
            spare[by_vertex ? 4 * pair : 2 * pair] += step;
            spare[by_vertex ? 4 * pair + 2 : 2 * pair + 1] += step;
            continue;
        }
        int root[2] = {by_vertex ? op[1] + vertices : op[1], op[2]};
        int paths = op[1] == op[2] ? k : 0, used_count = 0;
        while (paths < k) {
            int done[2] = {0, 0}, queued[2] = {1, 1}, meeting = -1;
            stamp += 2;
            for (int side = 0; side < 2; side++) {
                queue[side][0] = root[side];
                seen[root[side]] = stamp + side;
            }
            while (meeting < 0 && done[0] < queued[0] && done[1] < queued[1]) {
                int side = queued[1] < queued[0], here = queue[side][done[side]++];
                for (int place = first[here]; place < first[here + 1]; place++) {
                    int arc = arcs[place] ^ side, there = to[arcs[place]];
                    if (spare[arc] <= 0 || seen[there] == stamp + side) continue;
                    if (seen[there] == stamp + !side) {
                        meeting = arc;
                        break;
                    }
                    seen[there] = stamp + side;
                    via[there] = arc;
                    queue[side][queued[side]++] = there;
                }
            }
            if (meeting < 0) break;
            int from = used_count;
            used[used_count++] = meeting;
            for (int v = to[meeting ^ 1]; v != root[0]; v = to[via[v] ^ 1]) used[used_count++] = via[v];
            for (int v = to[meeting]; v != root[1]; v = to[via[v]]) used[used_count++] = via[v];
            for (; from < used_count; from++) {
                spare[used[from]]--;
                spare[used[from] ^ 1]++;
            }
            paths++;
        }
        while (used_count--) {
            spare[used[used_count]]++;
            spare[used[used_count] ^ 1]--;
        }
        *answers++ = paths;
    }
    int *arrays[] = {to, spare, first, arcs, seen, via, used, queue[0], queue[1]};
    for (size_t index = 0; index < sizeof arrays / sizeof *arrays; index++) free(arrays[index]);
}

/* Plain offline connectivity, by union-find with rollback: the easiest problem that the lower bound of
 * log n an operation covers, and so the practical floor. `above[v]` is a parent, or minus a set's size. */
typedef struct {
    int u, v, from, until;
} Life;

static int *above, *undo, undo_count;

static int find(int v) {
    while (above[v] >= 0) v = above[v];
    return v;
}

static void descend(int first, int stop, Life *lives, int count, const int *asked, unsigned char *answers) {
    int mark = undo_count, changing = 0;
    for (int index = 0; index < count; index++) {
        Life life = lives[index];
        if (life.from >= stop || life.until <= first) continue;
        if (life.from > first || life.until < stop) {
            lives[index] = lives[changing];
            lives[changing++] = life;
            continue;
        }
        int larger = find(life.u), smaller = find(life.v);
        if (larger == smaller) continue;
        if (above[larger] > above[smaller]) {
            int other = larger;
            larger = smaller;
            smaller = other;
        }
        undo[undo_count++] = smaller;
        undo[undo_count++] = above[smaller];
        above[larger] += above[smaller];
        above[smaller] = larger;
    }
    if (changing) {
        descend(first, (first + stop) / 2, lives, changing, asked, answers);
        descend((first + stop) / 2, stop, lives, changing, asked, answers);
    } else {
        for (int query = first; query < stop; query++)
            answers[query] = find(asked[2 * query]) == find(asked[2 * query + 1]);
    }
    while (undo_count > mark) {
        int size = undo[--undo_count], smaller = undo[--undo_count];
        above[above[smaller]] -= size;
        above[smaller] = size;
    }
}

void floor_connectivity(int vertices, int pairs, int rows, const int *ops, unsigned char *answers) {
    Life *lives = malloc(sizeof(Life) * (rows + 1L));
    int *copies = calloc(pairs + 1, 4), *living = malloc(4L * pairs + 4), *asked = malloc(8L * rows + 8);
    int count = 0, queries = 0;
    above = malloc(4L * vertices);
    undo = malloc(8L * vertices);
    memset(above, -1, 4L * vertices);
    for (const int *op = ops; op < ops + 4L * rows; op += 4) {
        if (op[0] == QUERY) {
            asked[2 * queries] = op[1];
            asked[2 * queries++ + 1] = op[2];
        } else if (op[0] == INSERT && !copies[op[3]]++) {
            living[op[3]] = count;
            lives[count++] = (Life){op[1], op[2], queries, rows + 1};
        } else if (op[0] == DELETE && !--copies[op[3]]) {
            lives[living[op[3]]].until = queries;
        }
    }
    if (queries) descend(0, queries, lives, count, asked, answers);
    void *arrays[] = {lives, copies, living, asked, above, undo};
    for (size_t index = 0; index < sizeof arrays / sizeof *arrays; index++) free(arrays[index]);
}
