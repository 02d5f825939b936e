// Package methods holds the built-in tests and estimators: thin adapters from
// the stats packages, formulas, and programs in other languages.
package methods

import (
	"simstudy/sim"
	"simstudy/sim/internal/external"
)

// Register adds the built-in methods to r.
func Register(r *sim.Registry) {
	for _, language := range external.Languages() {
		r.AddMethod(language.Method())
	}
	r.AddMethod(pearsonMethod())
	r.AddMethod(sparseGOFMethod())
	r.AddMethod(powerDivergenceMethod())
	r.AddMethod(tTest)
	r.AddMethod(anova)
	r.AddMethod(wilcoxon)
	r.AddMethod(kruskalWallis)
	r.AddMethod(kolmogorovSmirnov)
	r.AddMethod(cramerVonMises)
	r.AddMethod(andersonDarling)
	r.AddMethod(shapiroWilk)
	r.AddMethod(lilliefors)
	r.AddMethod(jarqueBera)
	r.AddMethod(levene)
	r.AddMethod(bartlett)
	r.AddMethod(varianceRatio)
	r.AddMethod(correlationTest)
	r.AddMethod(chiSquaredTest)
	r.AddMethod(fisherTest)
	r.AddMethod(binomialProportion)
	r.AddMethod(linearModel)
	r.AddMethod(generalisedModel)
	r.AddMethod(coxRegression)
	r.AddMethod(survivalRegression)
	r.AddMethod(mixedModel)
	r.AddMethod(expressionMethod())
	r.AddMethod(nelsonAalen)
	r.AddMethod(kaplanMeier)
	r.AddMethod(partialTransition)
	r.AddMethod(occurrenceExposure)
	r.AddMethod(aalenKS)
	r.AddMethod(logRank)
	r.AddMethod(maxCombo)
	r.AddMethod(restrictedMean)
	r.AddMethod(milestone)
	r.AddMethod(survivalQuantile)
	r.AddMethod(kmIntegral)
	r.AddMethod(stuteRegression)
	r.AddMethod(turnbullMethod())
	r.AddMethod(censoredCvM)
	r.AddMethod(kSampleCvM)
	r.AddMethod(sequentialMethod())
	r.AddMethod(permutationMethod)
	r.AddMethod(monteCarloMethod)
	r.AddMethod(bootstrapMethod)
	r.AddMethod(adjustMethod)
	r.AddMethod(fallbackMethod)
	stateTails(r)
}
