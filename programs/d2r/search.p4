// Graph search in match-action tables. An entry says "this arc exists"; the packet holds all the state.
//
// The search runs backwards, from the goal to this switch. Each node that it discovers adds to hdr.d2r.route
// the arc by which it was found, which points towards the goal. So when the search arrives here the source
// route is complete: nothing has to be traced back, and a path of any length fits the header.

const bit<8> FIRST_BOUND = 4;

// Starts a search from `roots`, keeping the arcs in `kept` of the route so far.
action start_search(inout headers_t hdr, in scope_t scope, in nodes_t roots, in arcs_t kept) {
    hdr.search.scope = scope;
    hdr.search.bound = FIRST_BOUND;
    hdr.search.depth = 0;
    hdr.search.spare = (int<8>)FIRST_BOUND - 2;
    hdr.search.roots = roots;
    hdr.search.visited = roots;
    hdr.search.current = roots;
    hdr.search.next = 0;
    hdr.d2r.route = hdr.d2r.route & kept;
}

// Chooses what to search for a packet that has lost its way. The first that applies wins.
control BeginSearch(inout headers_t hdr, inout metadata_t meta) {
    action begin(in scope_t scope, in nodes_t roots, in arcs_t kept) {
        hdr.search.setValid();
        start_search(hdr, scope, roots, kept);
        meta.status = SEARCHING;
    }

    // 1. The packet asks for a flat search.
    action across_network() { begin(NETWORK, meta.goal, 0); }
    // 2. The goal lies in this domain.
    action within_domain(nodes_t members) { begin(OWN_DOMAIN, meta.goal & members, 0); }
    // 3. The route leaves this domain by a link that is not known to have failed. It keeps its arcs out of
    //    other domains, which are the rest of the domain path.
    action towards_domain(nodes_t neighbour, arcs_t foreign) { begin(OWN_DOMAIN, neighbour, foreign); }
    // 4. There is no domain path, or it is broken.
    action across_domains() { begin(DOMAIN_GRAPH, meta.goal, 0); }

    table scope {
        key = {
            hdr.d2r.flat:   ternary;
            meta.goal:      ternary;
            hdr.d2r.route:  ternary;
            hdr.d2r.failed: ternary;
        }
        actions = { across_network; within_domain; towards_domain; across_domains; }
        const default_action = across_domains;
        size = 66;
    }

    apply { scope.apply(); }
}

// One step of a search, in one stage. Below, an arc is open if it is not blocked and its tail is not visited.
control SearchStep(inout headers_t hdr, inout metadata_t meta, inout port_t egress_port) {
    action discover(in nodes_t tail, in arcs_t arc) {
        hdr.search.visited = hdr.search.visited | tail;
        hdr.d2r.route = hdr.d2r.route | arc;
    }

    // Both searches end as soon as an arc leads from here to a visited node.
    action arrive(port_t port) {
        egress_port = port;
        meta.status = DECIDED;
    }
    // In the domain graph that node is the next domain, and the search for a way to it follows at once.
    action arrive_in_domain_graph(nodes_t neighbour, arcs_t foreign) {
        start_search(hdr, OWN_DOMAIN, neighbour, foreign);
    }
    action give_up() { meta.status = EXHAUSTED; }

    // BFS. The order within a depth is free, so a stack can be a set, and the match itself does the popping.
    // An open arc leads to a node on the current stack:
    action push(nodes_t tail, arcs_t arc) {
        hdr.search.next = hdr.search.next | tail;
        discover(tail, arc);
    }
    // None does, but one leads to another visited node, which must be on the next stack:
    action swap_and_push(nodes_t tail, arcs_t arc) {
        hdr.search.current = hdr.search.next;
        hdr.search.next = tail;
        discover(tail, arc);
    }

    // IDDFS. It needs no stack, since the route leads from the current node back to a root.
    // An open arc leads to the current node, and the bound leaves room:
    action descend(nodes_t tail, arcs_t arc) {
        hdr.search.current = tail;
        hdr.search.depth = hdr.search.depth + 1;
        hdr.search.spare = hdr.search.spare - 1;
        discover(tail, arc);
    }
    // Otherwise go back along the route's arc out of the current node:
    action backtrack(nodes_t head) {
        hdr.search.current = head;
        hdr.search.depth = hdr.search.depth - 1;
        hdr.search.spare = hdr.search.spare + 1;
    }
    // From depth 1, go back to all the roots:
    action backtrack_to_roots() { backtrack(hdr.search.roots); }
    // At depth 0 the round is over. Unless the bound covers the whole graph, double it and start again:
    action deepen(arcs_t kept) {
        hdr.search.spare = hdr.search.spare + (int<8>)hdr.search.bound;
        hdr.search.bound = hdr.search.bound << 1;
        hdr.search.visited = hdr.search.roots;
        hdr.d2r.route = hdr.d2r.route & kept;
    }

    table search {
        key = {
            hdr.search.scope:    ternary;
            hdr.d2r.depth_first: ternary;
            hdr.search.current:  ternary;
            hdr.search.visited:  ternary;
            meta.blocked:        ternary;
            hdr.d2r.route:       ternary;
            hdr.search.depth:    ternary;
            hdr.search.spare:    ternary;
            hdr.search.bound:    ternary;
        }
        actions = {
            arrive; arrive_in_domain_graph; give_up;
            push; swap_and_push;
            descend; backtrack; backtrack_to_roots; deepen;
        }
        const default_action = give_up;
        size = 1024;
    }

    apply {
        if (meta.status == SEARCHING) {
            search.apply();
        }
    }
}

// The chain: step1.search to step<SEARCH_TABLES>.search, which all get the same entries.
#if SEARCH_TABLES < 1 || SEARCH_TABLES > 20
#error "SEARCH_TABLES must be from 1 to 20"
#endif
#define FOR_EACH_STEP(DO) DO(1)  DO(2)  DO(3)  DO(4)  DO(5)  DO(6)  DO(7)  DO(8)  DO(9)  DO(10) \
                          DO(11) DO(12) DO(13) DO(14) DO(15) DO(16) DO(17) DO(18) DO(19) DO(20)
#define DECLARE_STEP(n) SearchStep() step##n;
#define APPLY_STEP(n) if (n <= SEARCH_TABLES) { step##n.apply(hdr, meta, egress_port); }

control Search(inout headers_t hdr, inout metadata_t meta, inout port_t egress_port) {
    FOR_EACH_STEP(DECLARE_STEP)
    apply { FOR_EACH_STEP(APPLY_STEP) }
}
