/* The choice of instruction set. This file itself is built for the oldest processor. */
#include "plan/plan.h"

extern const scalar_kernels bssfast_scalar_portable, bssfast_scalar_fma;
extern const array_kernels bssfast_array_portable, bssfast_array_avx2, bssfast_array_avx512;
extern const plan_kernels bssfast_plan_portable, bssfast_plan_avx2, bssfast_plan_avx512;

bssfast_isa bssfast_isa_best(void)
{
#ifdef BSSFAST_HAVE_AVX
    /* The compiler's runtime asks the processor and the operating system once, at load time. */
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") ? BSSFAST_ISA_AVX512 : BSSFAST_ISA_AVX2;
#endif
    return BSSFAST_ISA_PORTABLE;
}

int bssfast_isa_available(bssfast_isa isa) { return (unsigned)isa <= (unsigned)bssfast_isa_best(); }

bssfast_status bssfast_isa_resolve(bssfast_isa *isa)
{
    if (*isa == BSSFAST_ISA_AUTO) *isa = bssfast_isa_best();
    return bssfast_isa_available(*isa) ? BSSFAST_OK : BSSFAST_BAD_ISA;
}

const char *bssfast_isa_name(bssfast_isa isa)
{
    switch (isa) {
    case BSSFAST_ISA_AUTO: return "auto";
    case BSSFAST_ISA_PORTABLE: return "portable";
    case BSSFAST_ISA_AVX2: return "avx2";
    case BSSFAST_ISA_AVX512: return "avx512";
    }
    return "unknown";
}

#ifdef BSSFAST_HAVE_AVX
#define CHOOSE(isa, portable, avx2, avx512)                                                        \
    ((isa) == BSSFAST_ISA_AVX512 ? &(avx512) : (isa) == BSSFAST_ISA_AVX2 ? &(avx2) : &(portable))
#else
#define CHOOSE(isa, portable, avx2, avx512) ((void)(isa), &(portable))
#endif

const scalar_kernels *bssfast_scalar_kernels(bssfast_isa isa)
{
    return CHOOSE(isa, bssfast_scalar_portable, bssfast_scalar_fma, bssfast_scalar_fma);
}

const array_kernels *bssfast_array_kernels(bssfast_isa isa)
{
    return CHOOSE(isa, bssfast_array_portable, bssfast_array_avx2, bssfast_array_avx512);
}

const plan_kernels *bssfast_plan_kernels(bssfast_isa isa)
{
    return CHOOSE(isa, bssfast_plan_portable, bssfast_plan_avx2, bssfast_plan_avx512);
}
