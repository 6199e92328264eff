/** Link types, as registered at tcpdump.org/linktypes.html, and how to put an Ethernet header on some. */
import { copyBytes, type PacketBuffer } from '../engine/machine.js';

export const ETHERNET = 1;
export const ETHERNET_HEADER_BYTES = 14;
const [SOURCE_AT, TYPE_AT, ADDRESS_BYTES] = [6, 12, 6];
const [IPV4, IPV6, UNKNOWN_TYPE] = [0x0800, 0x86dd, 0xffff];
/** Locally administered addresses, for those that the capture does not hold. */
const STAND_IN_ADDRESSES = Uint8Array.of(2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1);

/** What a link's own header says. `at` is where that header starts. */
interface Framing {
  readonly headerBytes: number;
  etherType(view: DataView, at: number, length: number): number;
  /** Where the header has the length of the sender's address, in one byte, and the address. */
  readonly sender?: { readonly lengthAt: number; readonly at: number };
}

function typeOfIp(view: DataView, at: number, length: number): number {
  const version = length > 0 ? view.getUint8(at) >> 4 : 0;
  return version === 4 ? IPV4 : version === 6 ? IPV6 : UNKNOWN_TYPE;
}

const RAW_IP: Framing = { headerBytes: 0, etherType: typeOfIp };
// The header's address family differs between systems in both number and byte order; the IP version does not.
const LOOPBACK: Framing = {
  headerBytes: 4,
  etherType: (view, at, length) => typeOfIp(view, at + 4, length - 4),
};

/** A cooked header marks 802.2 frames, which have a length where others have a type, with this protocol. */
const COOKED_LLC = 4;
const cooked = (headerBytes: number, protocolAt: number, sender: Framing['sender']): Framing => ({
  headerBytes,
  sender,
  etherType(view, at, length) {
    const protocol = view.getUint16(at + protocolAt);
    return protocol === COOKED_LLC ? length - headerBytes : protocol;
  },
});

const LINKS: Record<number, [name: string, framing?: Framing]> = {
  0: ['NULL, BSD loopback', LOOPBACK],
  6: ['IEEE802_5, Token Ring'],
  8: ['SLIP'],
  9: ['PPP'],
  10: ['FDDI'],
  // 12 and 14 are DLT_RAW on different systems, and some programs write them into files.
  12: ['RAW, raw IP', RAW_IP],
  14: ['RAW, raw IP', RAW_IP],
  50: ['PPP_HDLC'],
  51: ['PPP_ETHER'],
  101: ['RAW, raw IP', RAW_IP],
  104: ['C_HDLC, Cisco HDLC'],
  105: ['IEEE802_11, Wi-Fi'],
  107: ['FRELAY, Frame Relay'],
  108: ['LOOP, OpenBSD loopback', LOOPBACK],
  113: ['LINUX_SLL, Linux cooked', cooked(16, 14, { lengthAt: 5, at: 6 })],
  117: ['PFLOG'],
  127: ['IEEE802_11_RADIOTAP, Wi-Fi'],
  187: ['BLUETOOTH_HCI_H4'],
  189: ['USB_LINUX'],
  192: ['PPI'],
  195: ['IEEE802_15_4_WITHFCS'],
  197: ['ERF'],
  220: ['USB_LINUX_MMAPPED'],
  227: ['CAN_SOCKETCAN'],
  228: ['IPV4, raw IP', { headerBytes: 0, etherType: () => IPV4 }],
  229: ['IPV6, raw IP', { headerBytes: 0, etherType: () => IPV6 }],
  239: ['NFLOG'],
  247: ['INFINIBAND'],
  249: ['USBPCAP'],
  253: ['NETLINK'],
  258: ['PKTAP'],
  276: ['LINUX_SLL2, Linux cooked', cooked(20, 0, { lengthAt: 11, at: 12 })],
};

export const describeLink = (type: number): string =>
  `link type ${type}${LINKS[type] ? ` (${LINKS[type][0]})` : ''}`;

export const framingOf = (type: number): Framing | undefined => LINKS[type]?.[1];

/** Writes a packet at the start of `to`, with Ethernet in place of its own header. Returns its new length. */
export function wrapInEthernet(
  framing: Framing,
  from: PacketBuffer,
  start: number,
  length: number,
  to: PacketBuffer,
): number {
  const { headerBytes, sender } = framing;
  const hasHeader = length >= headerBytes;
  to.bytes.set(STAND_IN_ADDRESSES);
  if (hasHeader && sender && from.bytes[start + sender.lengthAt] === ADDRESS_BYTES)
    copyBytes(from, start + sender.at, to, SOURCE_AT, ADDRESS_BYTES);
  to.view.setUint16(TYPE_AT, hasHeader ? framing.etherType(from.view, start, length) : UNKNOWN_TYPE);
  const payload = hasHeader ? length - headerBytes : 0;
  copyBytes(from, start + headerBytes, to, ETHERNET_HEADER_BYTES, payload);
  return ETHERNET_HEADER_BYTES + payload;
}
