target_sources(remo_engine PRIVATE
    bulletin.c census.c enquiry.c posts.c row_reading.c)
