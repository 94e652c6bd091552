target_sources(remo_engine PRIVATE
    checkpoint.c journal.c log.c manifest.c options.c progress.c restore.c saving.c)
