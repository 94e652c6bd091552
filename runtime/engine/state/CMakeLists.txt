target_sources(remo_engine PRIVATE
    checkpoint.c items.c journal.c log.c manifest.c options.c progress.c restore.c resume.c saving.c)
