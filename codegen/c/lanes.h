/*
 * Arithmetic on vectors of doubles, with one point in each lane.
 *
 * Every point goes through these, even a single one, so its value cannot depend on the others.
 */
#include <math.h>
#include <stddef.h>
#include <stdint.h>

#if defined __AVX512DQ__
#define LANES 8
#define GLIBC_NAME(operands, name) _ZGVeN8##operands##_##name
#elif defined __AVX2__
#define LANES 4
#define GLIBC_NAME(operands, name) _ZGVdN4##operands##_##name
#else
#define LANES 2
#endif

#define INLINE static inline __attribute__((always_inline))
#define EACH_LANE for (int lane = 0; lane < LANES; lane++)

typedef double Vector __attribute__((vector_size(8 * LANES)));
typedef int64_t Mask __attribute__((vector_size(8 * LANES))); /* all bits set in a lane, or none */

INLINE Vector splat(double x) { return x - (Vector){0}; }

INLINE Vector choose(Mask test, Vector a, Vector b)
{
    return (Vector)((test & (Mask)a) | (~test & (Mask)b));
}

/* Bit k is set if the test holds in lane k. */
INLINE unsigned bits(Mask test)
{
#if LANES == 8 && !defined __clang__
    return __builtin_ia32_cvtq2mask512((long long __attribute__((vector_size(64))))test);
#elif LANES == 4
    return __builtin_ia32_movmskpd256((Vector)test);
#else
    unsigned set = 0;
    EACH_LANE set |= (test[lane] < 0) << lane;
    return set;
#endif
}

INLINE int any(Mask test) { return bits(test) != 0; }
INLINE int all(Mask test) { return bits(test) == (1u << LANES) - 1; }

INLINE Vector v_abs(Vector x) { return (Vector)((Mask)x & INT64_MAX); }
INLINE Vector v_min(Vector a, Vector b) { return choose(a != a, a, choose(a < b, a, b)); }
INLINE Vector v_max(Vector a, Vector b) { return choose(a != a, a, choose(a > b, a, b)); }

#define BY_LANE_1(name)                                                \
    INLINE Vector v_##name(Vector x)                                   \
    {                                                                  \
        union { Vector whole; double lane[LANES]; } y = {x};           \
        _Pragma("omp simd") EACH_LANE y.lane[lane] = name(y.lane[lane]); \
        return y.whole;                                                \
    }
#define BY_LANE_2(name)                             \
    INLINE Vector v_##name(Vector x, Vector y)      \
    {                                               \
        EACH_LANE x[lane] = name(x[lane], y[lane]); \
        return x;                                   \
    }
#define GLIBC_1(name)                                          \
    __attribute__((const)) Vector GLIBC_NAME(v, name)(Vector); \
    INLINE Vector v_##name(Vector x) { return GLIBC_NAME(v, name)(x); }
#define GLIBC_2(name)                                                   \
    __attribute__((const)) Vector GLIBC_NAME(vv, name)(Vector, Vector); \
    INLINE Vector v_##name(Vector x, Vector y) { return GLIBC_NAME(vv, name)(x, y); }

/* glibc has had vector versions of nearly all functions since 2.35. */
#if defined GLIBC_NAME && defined __GLIBC__ && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 235
#define CALL_1 GLIBC_1
#define CALL_2 GLIBC_2
#else
#define CALL_1 BY_LANE_1
#define CALL_2 BY_LANE_2
#endif

BY_LANE_1(sqrt) BY_LANE_1(floor) BY_LANE_1(ceil) BY_LANE_1(tgamma) BY_LANE_1(lgamma)
CALL_1(exp) CALL_1(expm1) CALL_1(log) CALL_1(log1p) CALL_1(erf) CALL_1(erfc)
CALL_1(sin) CALL_1(cos) CALL_1(tan) CALL_1(asin) CALL_1(acos) CALL_1(atan)
CALL_1(sinh) CALL_1(cosh) CALL_1(tanh) CALL_1(asinh) CALL_1(acosh) CALL_1(atanh)
CALL_2(pow) CALL_2(hypot) CALL_2(atan2)
