target_sources(remo_engine PRIVATE
    agenda.c chronicle.c contacts.c details.c expiry.c history.c items.c lateness.c ledger.c past.c series.c
    steps.c survey.c table.c time.c tunnel.c view.c)
