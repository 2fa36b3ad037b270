# Pool, SG and SG+CS take the first half second, with each feature z-scored within its subject.

crop "half" {
  input = relabel.trials
  from  = 0
  to    = 0.5
}

standardize "half" { input = crop.half }

module "half" {
  source    = "./leave-one-out"
  input     = standardize.half
  max_folds = var.max_folds
}

train "pool" {
  input = module.half.folds
  logistic { penalty = "l1" }
}

train "stacked" {
  input = module.half.folds

  stack {
    per = "subject"
    first {
      logistic { penalty = "l1" }
    }
    second {
      logistic {}
    }
  }
}

train "shifted" {
  input = module.half.folds

  stack {
    per             = "subject"
    covariate_shift = true
    first {
      logistic { penalty = "l1" }
    }
    second {
      logistic {}
    }
  }
}

# Gen: xDAWN covariances of each train subject, in their tangent spaces.

crop "after" {
  input = relabel.trials
  from  = 0
}

filter "causal" {
  input  = crop.after
  low    = 1
  high   = 20
  order  = 5
  causal = true
}

module "causal" {
  source    = "./leave-one-out"
  input     = filter.causal
  max_folds = var.max_folds
}

xdawn "evoked" {
  input       = module.causal.folds
  per         = "subject"
  components  = 4
  shrinkage   = 0.01
  covariances = true
}

tangent_space "evoked" { input = xdawn.evoked }

standardize "evoked" { input = tangent_space.evoked }

train "riemann" {
  input = standardize.evoked

  logistic {
    penalty  = "elastic_net"
    l1_ratio = 0.95
    c        = 0.05
  }
}

# LRRF: a logistic regression for each sensor and each time, and a forest on top.

resample "slow" {
  input = relabel.trials
  rate  = 31.25
}

crop "slow" {
  input = resample.slow
  from  = 0
}

standardize "slow" { input = crop.slow }

module "slow" {
  source    = "./leave-one-out"
  input     = standardize.slow
  max_folds = var.max_folds
}

train "lrrf" {
  input = module.slow.folds

  stack {
    per   = ["channel", "time"]
    folds = 1
    first {
      logistic { c = pow(10, -2.25) }
    }
    second {
      forest { trees = var.trees }
    }
  }
}
