// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_jpradio_EXPORTS
#define JPRADIO_API __GR_ATTR_EXPORT
#else
#define JPRADIO_API __GR_ATTR_IMPORT
#endif
