/* Settings that are allowed, but are unlikely to give what their user wants. */
#ifndef QS_RUNFILE_ADVICE_H
#define QS_RUNFILE_ADVICE_H

#include "src/runfile/settings.h"

/* Calls `tell` with one sentence for each kind of doubt. */
void qs_settings_advise(const qs_settings *settings, void (*tell)(void *user, const char *sentence),
                        void *user);

#endif
