#include "net/ucx_credit.h"

static void put_totals(ucx_credit *credit);

static void on_landed(void *request, ucs_status_t status, void *user_data) {
    ucx_credit *credit = user_data;
    ucp_request_free(request);
    credit->is_putting = false;
    if (!credit->is_behind) return;
    credit->is_behind = false;
    --*credit->behind_count;
    if (status == UCS_OK) put_totals(credit);
}

static void put_totals(ucx_credit *credit) {
    memcpy(credit->being_put, credit->totals, sizeof credit->totals);
    ucs_status_ptr_t put = ucp_put_nbx(credit->endpoint, credit->being_put, sizeof credit->being_put, credit->address,
                                       credit->key, &(ucp_request_param_t){0});
    if (UCS_PTR_IS_PTR(put)) ucp_request_free(put);
    const ucp_request_param_t how = {.op_attr_mask = UCP_OP_ATTR_FIELD_CALLBACK | UCP_OP_ATTR_FIELD_USER_DATA,
                                     .cb.send = on_landed,
                                     .user_data = credit};
    ucs_status_ptr_t flush = ucp_ep_flush_nbx(credit->endpoint, &how);
    credit->is_putting = UCS_PTR_IS_PTR(flush);
}

void net_ucx_credit_add(ucx_credit *credit, net_lane lane, uint64_t bytes) {
    credit->totals[lane] += bytes;
    if (!credit->is_putting) {
        put_totals(credit);
    } else if (!credit->is_behind) {
        credit->is_behind = true;
        ++*credit->behind_count;
    }
}

void net_ucx_credit_probe(ucx_credit *credit) {
    if (!credit->is_putting) put_totals(credit);
}
