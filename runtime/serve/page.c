/* GET /: page.html, whose own script and style are all that the browser may run. */
#include <errno.h>
#include <sys/random.h>

#include "serve/hex.h"
#include "serve/routes.h"

#define NONCE_MARK "{nonce}"

static const unsigned char page[] = {
#include "page.inc"
    0};

void serve_get_page(const serve_request *request) {
    char noise[16];
    if (getrandom(noise, sizeof noise, 0) != sizeof noise) {
        serve_reply_error(request->client, SERVE_UNAVAILABLE, "no random bytes for the page: %s", strerror(errno));
        return;
    }
    base_bytes nonce = {0}, html = {0};
    serve_hex_write(&nonce, (base_text){noise, sizeof noise});
    const char *rest = (const char *)page;
    for (const char *mark; (mark = strstr(rest, NONCE_MARK)); rest = mark + strlen(NONCE_MARK))
        base_bytes_printf(&html, "%.*s%s", (int)(mark - rest), rest, nonce.items);
    base_bytes_add_string(&html, rest);
    char *policy = base_format("default-src 'none'; script-src 'nonce-%s'; style-src 'nonce-%s'; connect-src 'self'; "
                               "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
                               "require-trusted-types-for 'script'",
                               nonce.items, nonce.items);
    serve_connection_add_header(request->client, "Content-Security-Policy", policy);
    serve_connection_reply(request->client, SERVE_OK, "text/html; charset=utf-8", (base_text){html.items, html.count});
    free(policy);
    free(html.items);
    free(nonce.items);
}
