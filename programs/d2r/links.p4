// The state of this switch's own links: all that a switch ever stores about failures.

// Records a port-status packet. For any other packet, tells which links are down, and whether `port` is.
control LinkState(in port_status_t status, in port_t port, out links_t down, out bit<8> port_is_down) {
    register<bit<8>>(512) down_by_port;
    // One links_t in two halves, since Tofino 1 reads 32 bits of a register at a time.
    register<bit<32>>(1) down_low;
    register<bit<32>>(1) down_high;

    links_t changed = 0;
    bit<32> low;
    bit<32> high;

    action identify(links_t link) { changed = link; }
    table link_of_port {
        key = { status.port: exact; }
        actions = { identify; NoAction; }
        const default_action = NoAction;
        size = 64;
    }

    apply {
        down = 0;
        port_is_down = 0;
        if (status.isValid()) {
            link_of_port.apply();
            if (status.up == 0) {
                down_by_port.write((bit<32>)status.port, 1);
                down_low.read(low, 0);
                down_low.write(0, low | changed[31:0]);
                down_high.read(high, 0);
                down_high.write(0, high | changed[63:32]);
            } else {
                down_by_port.write((bit<32>)status.port, 0);
                down_low.read(low, 0);
                down_low.write(0, low & ~changed[31:0]);
                down_high.read(high, 0);
                down_high.write(0, high & ~changed[63:32]);
            }
        } else {
            down_by_port.read(port_is_down, (bit<32>)port);
            down_low.read(down[31:0], 0);
            down_high.read(down[63:32], 0);
        }
    }
}
