#include "net/card.h"

#include "base/hash.h"

enum { PROTOCOL_VERSION = 1 };

typedef struct {
    uint64_t checksum, identity, length;
} card_head;

static uint64_t checksum_of(net_card_fields fields) {
    return base_mix(base_hash_bytes(fields.address.bytes, fields.address.length) ^ fields.identity) + PROTOCOL_VERSION;
}

void net_card_write(base_bytes *card, net_card_fields fields) {
    card_head head = {checksum_of(fields), fields.identity, fields.address.length};
    base_bytes_add(card, &head, sizeof head);
    base_bytes_add(card, fields.address.bytes, fields.address.length);
}

bool net_card_read(base_text card, net_card_fields *fields) {
    card_head head;
    if (card.length < sizeof head) return false;
    memcpy(&head, card.bytes, sizeof head);
    if (head.length > card.length - sizeof head) return false;
    *fields = (net_card_fields){head.identity, {card.bytes + sizeof head, head.length}};
    return head.checksum == checksum_of(*fields);
}
