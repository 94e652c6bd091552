/* What one process needs to reach another. The checksum keeps a damaged address from UCX, which trusts what it gets.
 *
 *   [ checksum ][ identity ][ length ][ the transport's address ... ] */
#ifndef NET_CARD_H
#define NET_CARD_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"

typedef struct {
    uint64_t identity;
    base_text address;
} net_card_fields;

void net_card_write(base_bytes *card, net_card_fields fields);
/* The address points into the card. Padding behind a card is ignored. */
bool net_card_read(base_text card, net_card_fields *fields);

#endif
