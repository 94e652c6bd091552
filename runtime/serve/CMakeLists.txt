pkg_check_modules(SERVE_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL libevent_core>=2.1.12 libevent_extra jansson)
find_package(Threads REQUIRED)

# page.c includes page.html as a list of bytes.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page.html)
file(READ page.html page HEX)
string(REGEX REPLACE "(..)" "0x\\1," page "${page}")
file(CONFIGURE OUTPUT page.inc CONTENT "${page}\n")

add_library(remo_serve STATIC
    # The threads, and what passes between them.
    server.c mailbox.c call.c ring.c
    # HTTP.
    address.c token.c connection.c admission.c sending.c head.c target.c reply.c routes.c
    # Routes.
    queries.c post.c snapshot.c feed.c algorithms.c metrics.c page.c
    # Elasticity.
    seats.c join.c launcher.c scale.c policy.c autoscale.c)
target_include_directories(remo_serve PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(remo_serve PUBLIC remo_engine PRIVATE PkgConfig::SERVE_LIBRARIES Threads::Threads)
