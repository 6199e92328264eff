// Each port's latency to each flow's destination, and a tournament that finds the two fastest ports.
// A packet passes a register once, so every port has its own.

#define MIN(a, b) (a < b ? a : b)
#define MAX(a, b) (a > b ? a : b)

// What a packet asks of all the ports.
struct request_t {
    bit<32> flow;
    // Whether it brings a new latency for the port that it came by.
    bool is_update;
    latency_t latency;
}

control Port(in request_t request, in bit<1> is_usable, in bit<1> is_arrival, out route_t route)(bit<16> port) {
    // By flow: the link's latency plus the neighbour's, or INACTIVE.
    register<latency_t>(FLOWS) latency;

    apply {
        route = INACTIVE ++ port;
        if (is_arrival == 0) {
            if (is_usable == 1) {
                latency.read(LATENCY_OF(route), request.flow);
            }
        } else if (request.is_update) {
            // Even if the port counts as down: the other end may be first to notice a repair.
            latency.write(request.flow, request.latency);
            if (is_usable == 1) {
                LATENCY_OF(route) = request.latency;
            }
        }
        // That leaves data without a route through the port that it came by.
    }
}

control Ports2(in request_t request, in bit<2> usable, in bit<2> arrival,
               out route_t best, out route_t second)(bit<16> first) {
    Port(first) low;
    Port(first + 1) high;
    route_t a;
    route_t b;

    action rank() {
        best = MIN(a, b);
        second = MAX(a, b);
    }

    apply {
        low.apply(request, usable[0:0], arrival[0:0], a);
        high.apply(request, usable[1:1], arrival[1:1], b);
        rank();
    }
}

// Declares Ports<N> from two of Ports<HALF>.
#define JOIN(N, HALF)                                                                     \
    control Ports##N(in request_t request, in bit<N> usable, in bit<N> arrival,           \
                     out route_t best, out route_t second)(bit<16> first) {               \
        Ports##HALF(first) low;                                                           \
        Ports##HALF(first + HALF) high;                                                   \
        route_t low_best;                                                                 \
        route_t low_second;                                                               \
        route_t high_best;                                                                \
        route_t high_second;                                                              \
        route_t loser;                                                                    \
        route_t runner_up;                                                                \
                                                                                          \
        action rank_bests() {                                                             \
            best = MIN(low_best, high_best);                                              \
            loser = MAX(low_best, high_best);                                             \
        }                                                                                 \
        action rank_seconds() { runner_up = MIN(low_second, high_second); }               \
        action choose_second() { second = MIN(loser, runner_up); }                        \
                                                                                          \
        apply {                                                                           \
            low.apply(request, usable[HALF - 1:0], arrival[HALF - 1:0],                   \
                      low_best, low_second);                                              \
            high.apply(request, usable[N - 1:HALF], arrival[N - 1:HALF],                  \
                       high_best, high_second);                                           \
            rank_bests();                                                                 \
            rank_seconds();                                                               \
            choose_second();                                                              \
        }                                                                                 \
    }

JOIN(4, 2)
JOIN(8, 4)
JOIN(16, 8)
JOIN(32, 16)
JOIN(64, 32)

#define PASTE(a, b) a##b
#define PORTS_OF(n) PASTE(Ports, n)
#define AllPorts PORTS_OF(PORTS)
