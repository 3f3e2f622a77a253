/* Sorting places by a key. qsort may allocate, and takes no context. */
#ifndef BSSFAST_SORTING_H
#define BSSFAST_SORTING_H

#include <stddef.h>

enum { KEY_PARTS = 8 };

typedef struct sort_key {
    double part[KEY_PARTS]; /* the most significant first */
} sort_key;

typedef sort_key (*key_function)(const void *context, int place);

/* Returns less than, equal to or more than 0. */
static inline int compare(key_function key, const void *context, int one, int other)
{
    const sort_key a = key(context, one), b = key(context, other);
    for (int k = 0; k < KEY_PARTS; k++)
        if (a.part[k] != b.part[k]) return a.part[k] < b.part[k] ? -1 : 1;
    return 0;
}

/* Fill `order` with the places from 0 up to count, by their keys. It is a merge sort, so equal
 * keys keep their order. `spare` is as long as `order`. */
static inline void sort_places(int *order, int *spare, size_t count, key_function key,
                               const void *context)
{
    for (size_t k = 0; k < count; k++) order[k] = (int)k;
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t first = 0; first < count; first += 2 * run) {
            const size_t middle = first + run < count ? first + run : count;
            const size_t end = middle + run < count ? middle + run : count;
            size_t left = first, right = middle;
            for (size_t k = first; k < end; k++) {
                const int from_left =
                    right == end ||
                    (left < middle && compare(key, context, order[left], order[right]) <= 0);
                spare[k] = from_left ? order[left++] : order[right++];
            }
        }
        for (size_t k = 0; k < count; k++) order[k] = spare[k];
    }
}

#endif
