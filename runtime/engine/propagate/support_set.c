/* Support under union. supports[slot] starts a list, in column->shares, that divides up the members gained:
 *
 *   [ next ][ supporter ][ depth ][ members: `words` words ] -> ...
 *
 * A share is deeper than anything its supporter had when it made the offer; the cell's depth is that of the deepest.
 * A suspect's members without support are in one share with no supporter, at the head. */
#include "engine/propagate/support.h"

enum { NEXT, SUPPORTER, DEPTH, MEMBERS };

static uint64_t *share_at(const engine_column *column, uint64_t offset) { return column->shares.items + offset; }

/* Moves every share. Offset 0 ends a list, so no share has it. */
static uint64_t new_share(engine_column *column, graph_key supporter, uint64_t depth) {
    uint64_t offset = column->free_share;
    if (offset) {
        column->free_share = share_at(column, offset)[NEXT];
    } else {
        offset = BASE_MAX(column->shares.count, 1);
        column->shares.count = offset + MEMBERS + column->words;
        BASE_RESERVE(column->shares, column->shares.count);
    }
    uint64_t *share = share_at(column, offset);
    share[SUPPORTER] = supporter;
    share[DEPTH] = depth;
    return offset;
}

static void drop_share(engine_column *column, uint64_t *link) {
    uint64_t offset = *link, *share = share_at(column, offset);
    *link = share[NEXT];
    share[NEXT] = column->free_share;
    column->free_share = offset;
}

static void add_share(engine_column *column, graph_slot slot, graph_key supporter, uint64_t depth,
                      const remo_word *members) {
    uint64_t offset = new_share(column, supporter, depth), *link = &column->supports[slot];
    if (engine_cell(column, slot)[0] & CELL_SUSPECT) link = &share_at(column, *link)[NEXT];
    engine_words_copy(share_at(column, offset) + MEMBERS, members, column->words);
    share_at(column, offset)[NEXT] = *link;
    *link = offset;
}

/* Moves those of `members` (NULL: all) that are in the share to `taken`. True if the share is left empty. */
static bool take_members(const engine_column *column, uint64_t *share, const remo_word *members, remo_word *taken,
                         bool *any) {
    remo_word left = 0;
    for (size_t i = 0; i < column->words; i++) {
        remo_word moving = share[MEMBERS + i] & (members ? members[i] : ~(remo_word)0);
        *any |= moving != 0;
        taken[i] |= moving;
        left |= share[MEMBERS + i] ^= moving;
    }
    return !left;
}

static void accept(engine_column *column, graph_slot slot, engine_offer offer) {
    remo_word *cell = engine_cell(column, slot), gained[REMO_MAX_SET_MEMBERS / 64];
    size_t i = 0;
    do {
        gained[i] = offer.state[i] & ~cell[1 + i];
        cell[1 + i] |= gained[i];
    } while (++i < column->words);
    add_share(column, slot, offer.from, offer.depth, gained);
    engine_cell_set_depth(cell, BASE_MAX(engine_cell_depth(cell), offer.depth));
    engine_column_enqueue(column, slot);
}

static void retract(engine_column *column, graph_slot slot, graph_key from, const remo_word *members) {
    remo_word orphans[REMO_MAX_SET_MEMBERS / 64];
    memset(orphans, 0, column->words * sizeof *orphans);
    uint64_t least_depth = UINT64_MAX;
    for (uint64_t *link = &column->supports[slot]; *link;) {
        uint64_t *share = share_at(column, *link);
        bool any = false, emptied = share[SUPPORTER] == from && take_members(column, share, members, orphans, &any);
        if (any) least_depth = BASE_MIN(least_depth, share[DEPTH]);
        if (emptied)
            drop_share(column, link);
        else
            link = &share[NEXT];
    }
    if (least_depth == UINT64_MAX) return;
    if (!(engine_cell(column, slot)[0] & CELL_SUSPECT)) add_share(column, slot, 0, least_depth, orphans);
    /* Making a member less deep is safe: whatever leans on it is deeper still. */
    uint64_t *head = share_at(column, column->supports[slot]);
    head[DEPTH] = BASE_MIN(head[DEPTH], least_depth);
    for (size_t i = 0; i < column->words; i++) head[MEMBERS + i] |= orphans[i];
    engine_column_suspect(column, slot);
}

static uint64_t need(const engine_column *column, graph_slot slot, remo_word *needed) {
    const uint64_t *head = share_at(column, column->supports[slot]);
    engine_words_copy(needed, head + MEMBERS, column->words);
    return head[DEPTH];
}

static bool vouch(const engine_column *column, graph_slot slot, graph_key key, engine_offer needed, remo_word *offer) {
    (void)key;
    for (size_t i = 0; i < column->words; i++) offer[i] &= needed.state[i];
    for (uint64_t offset = column->supports[slot]; offset; offset = share_at(column, offset)[NEXT]) {
        const uint64_t *share = share_at(column, offset);
        if (share[DEPTH] < needed.depth) continue;
        for (size_t i = 0; i < column->words; i++) offer[i] &= ~share[MEMBERS + i];
    }
    return !engine_offer_is_void(offer, engine_shape_of(column));
}

static void adopt(engine_column *column, graph_slot slot, engine_offer offer) {
    uint64_t *head = share_at(column, column->supports[slot]), depth = head[DEPTH];
    if (offer.depth > depth) return; /* the need has become less deep since it was sent */
    remo_word adopted[REMO_MAX_SET_MEMBERS / 64];
    memset(adopted, 0, column->words * sizeof *adopted);
    bool any = false;
    if (take_members(column, head, offer.state, adopted, &any)) {
        drop_share(column, &column->supports[slot]);
        engine_cell(column, slot)[0] &= ~(remo_word)CELL_SUSPECT;
    }
    if (any) add_share(column, slot, offer.from, depth, adopted);
}

static void withdraw(engine_column *column, graph_slot slot, const remo_word *start, remo_word *lost) {
    (void)start; /* its members are in no share */
    remo_word *cell = engine_cell(column, slot);
    need(column, slot, lost);
    for (size_t i = 0; i < column->words; i++) cell[1 + i] &= ~lost[i];
    drop_share(column, &column->supports[slot]);
    cell[0] &= ~(remo_word)CELL_SUSPECT;
}

static void forget(engine_column *column, graph_slot slot) {
    while (column->supports[slot]) drop_share(column, &column->supports[slot]);
}

static void pack(const engine_column *column, graph_slot slot, base_bytes *out) {
    for (uint64_t offset = column->supports[slot]; offset; offset = share_at(column, offset)[NEXT]) {
        const uint64_t *share = share_at(column, offset);
        base_pack_number(out, share[SUPPORTER]);
        base_pack_number(out, share[DEPTH]);
        base_bytes_add(out, share + MEMBERS, column->words * sizeof *share);
    }
    base_pack_number(out, 0);
}

static void unpack(engine_column *column, graph_slot slot, base_unpacker *in) {
    remo_word members[REMO_MAX_SET_MEMBERS / 64] = {0};
    for (graph_key supporter; (supporter = base_unpack_number(in));) {
        uint64_t depth = base_unpack_number(in);
        base_unpack_raw(in, members, column->words * sizeof *members);
        add_share(column, slot, supporter, depth, members);
    }
}

const engine_support engine_set_support = {accept, retract, need, vouch, adopt, withdraw, forget, pack, unpack};
