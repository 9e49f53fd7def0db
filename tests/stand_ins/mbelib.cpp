// SPDX-License-Identifier: GPL-3.0-or-later
// In place of mbelib. Its "sound" is the 49 bits, then how many blocks that state has had.
#include <algorithm>

extern "C" {

void mbe_initMbeParms(int* current, int* previous, int* enhanced)
{
    *current = 0;
    *previous = 1;
    *enhanced = 2;
}

#if TAKES_RESULT
void mbe_processAmbe2450Data(short* pcm, void*, const char* bits, int* a, int* b, int* c)
{
    const bool is_right = true;
#else
void mbe_processAmbe2450Data(
    short* pcm, int*, int* errors, char*, const char* bits, int* a, int* b, int* c, int quality)
{
    const bool is_right = quality == 3 && *errors == 0;
#endif
    std::copy_n(bits, 49, pcm);
    pcm[49] = is_right && *b == 1 && *c == 2 ? ++*a : -1;
}
}
